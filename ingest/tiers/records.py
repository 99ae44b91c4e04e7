"""A file's content, and the tiers in it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lenite.ingest.text import decode
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Seconds

# How a tier of words is cut into utterances.
LONGEST_WHOLE_UTTERANCE: Seconds = 40.0
PAUSE_BETWEEN_UTTERANCES: Seconds = 0.5

INCOMPLETE = "incomplete"
"""The kind of problem that a file has while it is still being written."""


class Content(NamedTuple):
    """A file as it was read once, so that what is parsed is what was hashed."""

    path: str
    data: bytes

    def text(self) -> str:
        return decode(self.data, self.path)

    def fields(self) -> Iterator[tuple[int, list[str]]]:
        """The number and the fields of each line that has any."""
        for number, line in enumerate(self.text().split("\n"), 1):
            if fields := line.split():
                yield number, fields

    def bad_line(self, number: int, expected: str) -> InputError:
        """A last line with no line end is taken to be half-written."""
        if number == self.text().count("\n") + 1:
            return cut_short(self.path, number)
        return InputError(self.path, f"should hold {expected} on this line. Correct or remove it.", number)


class Tier(NamedTuple):
    """Intervals, as columns."""

    name: str
    starts: Sequence[Seconds]
    ends: Sequence[Seconds]
    labels: Sequence[str]
    participant: str = ""
    dependent: bool = False  # in ELAN, it annotates another tier
    untimed: tuple[str, ...] = ()  # the labels that have no times, and so are in no interval

    def without_times(self, path: str) -> Iterator[Problem]:
        for label in self.untimed:
            reason = f'has "{label[:40]}" with no times, in the tier "{self.name}". Give it times in ELAN.'
            yield Problem(path, "transcript", reason)


def tier_of(name: str, intervals: Iterable[tuple[Seconds, Seconds, str]]) -> Tier:
    starts, ends, labels = tuple(zip(*intervals, strict=True)) or ((), (), ())
    return Tier(name, starts, ends, labels)


def cut_short(path: str, line: int | None = None) -> InputError:
    return InputError(
        path, "ends too early. If it is not still being written, copy it again.", line, INCOMPLETE
    )
