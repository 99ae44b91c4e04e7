"""What went wrong with an utterance, and how a recording reports it."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from lenite.schema.records import Alignment, Problem, Utterance


class Remark(NamedTuple):
    """A problem with an utterance."""

    utterance: Utterance
    kind: str
    reason: str


Outcome = Alignment | Remark


def not_heard(utterance: Utterance, run: range) -> Remark:
    words = utterance.words[run.start : run.stop]
    reason = (
        f'{len(words):,} words were not heard, from "{" ".join(words[:4])}" to "{" ".join(words[-4:])}". '
        "The rest is aligned. If they were not said, take them out of the transcript."
    )
    return Remark(utterance, "unspoken words", reason)


def as_problems(audio: Path, remarks: Sequence[Remark], timed: bool) -> Iterator[Problem]:
    """`timed`: say where in the recording each one is."""
    for utterance, kind, reason in remarks:
        place = f"at {utterance.start:.1f} s, " if timed and kind != "derivation cap" else ""
        yield Problem(str(audio), kind, place + reason)
