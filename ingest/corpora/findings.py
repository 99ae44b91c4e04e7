"""What the readers of a corpus's layouts gather."""

from dataclasses import dataclass, field
from pathlib import Path

from lenite.schema.records import Problem, Recording


@dataclass
class Findings:
    """Utterances' speakers are as the files name them, or empty."""

    recordings: list[Recording] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)  # as in `Corpus`
    untranscribed: list[Path] = field(default_factory=list)  # each is among the problems too
    used: set[str] = field(default_factory=set)  # the paths that a reader has accounted for
    listed: set[str] = field(default_factory=set)  # recordings whose speakers' names hold across files
    attributes: dict[str, dict[str, str]] = field(default_factory=dict)
