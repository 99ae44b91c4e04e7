"""What the readers of every format give, before any label is interpreted."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lenite.ingest.tiers.records import Content, Tier
from lenite.schema.records import Problem, Seconds

Parts = Mapping[str, Content]
"""The files of one alignment, by their role, such as `phones` and `words`."""


class Track(NamedTuple):
    """One speaker's words and phones. `speaker` is empty if the file does not say."""

    speaker: str
    words: Tier
    phones: Tier
    uncounted: frozenset[Seconds] = frozenset()  # the starts of words that lenite's export marks so


class Labelled(NamedTuple):
    """One recording. `name` is empty in formats that have a file for each recording."""

    tracks: Sequence[Track]
    name: str = ""
    duration: Seconds = 0.0
    alphabet: str | None = None  # where the format implies one
    offered: frozenset[str] | None = None  # the rules that lenite chose among, if lenite exported it
    listed: bool = False  # its speakers' names hold across files, even if they look like "A" or "speaker 1"
    problems: tuple[Problem, ...] = ()  # the parts of it that are set aside
    unused: tuple[str, ...] = ()  # the tiers that hold text, but neither its words nor its phones


class TierNames(NamedTuple):
    """The user's choice of tiers, where their names do not tell."""

    words: str | None = None
    phones: str | None = None
