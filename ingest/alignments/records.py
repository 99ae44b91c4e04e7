"""What the readers of every format give, before any label is interpreted."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from lenite.ingest.text import decode
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds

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


Parts = Mapping[str, Content]
"""The files of one alignment, by their role, such as `phones` and `words`."""


class Tier(NamedTuple):
    """Intervals, as columns."""

    name: str
    starts: Sequence[Seconds]
    ends: Sequence[Seconds]
    labels: Sequence[str]
    participant: str = ""
    dependent: bool = False  # in ELAN, it annotates another tier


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


class TierNames(NamedTuple):
    """The user's choice of tiers, where their names do not tell."""

    words: str | None = None
    phones: str | None = None


def tier_of(name: str, intervals: Iterable[tuple[Seconds, Seconds, str]]) -> Tier:
    starts, ends, labels = tuple(zip(*intervals, strict=True)) or ((), (), ())
    return Tier(name, starts, ends, labels)


def cut_short(path: str, line: int | None = None) -> InputError:
    return InputError(
        path, "ends too early. If it is not still being written, copy it again.", line, INCOMPLETE
    )
