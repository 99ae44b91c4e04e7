"""Praat's TextGrids: long, short, chronological and binary. Point tiers are passed over."""

import re
import struct
import unicodedata
from collections.abc import Iterator

from lenite.ingest.tiers.records import Content, Tier, cut_short, tier_of
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds

_BINARY = b"ooBinaryFile\x08TextGrid"
_STRING = r'"([^"]*+(?:""[^"]*+)*+)"'
_LONG_TIER = re.compile(
    rf'class = "IntervalTier"\s+name = {_STRING}\s+xmin = \S+\s+xmax = \S+\s+intervals: size = (\d+)'
)
_LONG_INTERVAL = re.compile(r'xmin = ([^\n]++)\s++xmax = ([^\n]++)\s++text = "([^"]*+)"(?!")')
_LONG_HEADER = re.compile(r'"TextGrid"\s+xmin = \S+\s+xmax = (\S+)\s+tiers\? <exists>\s+size = (\d+)')
# To Praat a text file is its strings and free-standing numbers. All else is comment.
_VALUE = re.compile(rf'{_STRING}|(?<![^\s=])([-+]?\.?\d[\d.,eE+-]*+)(?!\S)|![^\n]*+|(")')


def read_textgrid(content: Content) -> tuple[list[Tier], Seconds]:
    """The interval tiers, and the time at which the grid ends."""
    if _BINARY.startswith(content.data[: len(_BINARY)]):
        return _binary(content)
    text = content.text()
    try:
        return _as_praat_writes_it(text) or _any_text(text, content.path)
    except ValueError:
        return _any_text(text, content.path)


def _as_praat_writes_it(text: str) -> tuple[list[Tier], Seconds] | None:
    """A shortcut for the usual long form. It gives up unless every count and every quote is accounted for."""
    header = _LONG_HEADER.search(text, 0, 300)
    heads = list(_LONG_TIER.finditer(text))
    if not header or not heads or len(heads) != int(header[2]):
        return None
    tiers = []
    quotes = 4
    for head, stop in zip(heads, [*(head.start() for head in heads[1:]), len(text)], strict=True):
        found = _LONG_INTERVAL.findall(text, head.end(), stop)
        if not found or len(found) != int(head[2]):
            return None
        starts, ends, labels = zip(*found, strict=True)
        end_times = list(map(float, ends))
        start_times = (
            [float(starts[0]), *end_times[:-1]] if starts[1:] == ends[:-1] else list(map(float, starts))
        )
        tiers.append(Tier(head[1], start_times, end_times, labels))
        quotes += 4 + 2 * len(labels)
    return (tiers, float(header[1])) if text.count('"') == quotes else None


class _Values:
    def __init__(self, text: str, path: str) -> None:
        self._text, self._path = text, path
        self._matches: Iterator[re.Match[str]] = (each for each in _VALUE.finditer(text) if each.lastindex)
        self._ahead = next(self._matches, None)

    def __bool__(self) -> bool:
        return self._ahead is not None

    def string(self) -> str:
        return self._take(1, "text in quotes")[1].replace('""', '"')

    def number(self) -> float:
        match = self._take(2, "a number")
        try:
            return float(match[2].replace(",", "."))
        except ValueError:
            raise self.damaged("a number", match) from None

    def count(self) -> int:
        match = self._take(2, "a count")
        if not match[2].isdecimal() or len(match[2]) > 9:
            raise self.damaged("a count", match)
        return int(match[2])

    def damaged(self, expected: str, match: re.Match[str] | None = None) -> InputError:
        match = match or self._ahead
        line = self._text.count("\n", 0, match.start() if match else None) + 1
        reason = (
            f"is a damaged TextGrid: {expected} should come here. Check the quotes and sizes above this line."
        )
        return InputError(self._path, reason, line)

    def _take(self, group: int, expected: str) -> re.Match[str]:
        match = self._ahead
        if match is None or match.lastindex == 3:  # a quote that never closes
            raise cut_short(self._path, self._text.count("\n") + 1)
        self._ahead = next(self._matches, None)
        if match.lastindex != group:
            raise self.damaged(expected, match)
        return match


def _any_text(text: str, path: str) -> tuple[list[Tier], Seconds]:
    head = text.lstrip()[:200]
    values = _Values(text, path)
    if head.startswith('"Praat chronological TextGrid'):
        return _chronological(values)
    if "ooTextFile" not in head or '"TextGrid"' not in head:
        if 'File type = "ooTextFile"\nObject class = "TextGrid"'.startswith(
            head
        ) or "ooBinaryFile".startswith(head):
            raise cut_short(path)
        raise InputError(path, "is not a Praat TextGrid. Save it from Praat as a text file.")
    _, _, _, end = values.string(), values.string(), values.number(), values.number()
    tiers = []
    for _ in range(0 if "<absent>" in head else values.count()):
        kind, name, _, _ = values.string(), values.string(), values.number(), values.number()
        size = range(values.count())
        if kind == "IntervalTier":
            tiers.append(tier_of(name, [(values.number(), values.number(), values.string()) for _ in size]))
        else:
            for _ in size:
                values.number(), values.string()
    if values:
        raise values.damaged("the end of the file")
    return tiers, end


def _chronological(values: _Values) -> tuple[list[Tier], Seconds]:
    _, _, end = values.string(), values.number(), values.number()
    heads = [
        (values.string(), values.string(), values.number(), values.number()) for _ in range(values.count())
    ]
    intervals: dict[int, list[tuple[Seconds, Seconds, str]]] = {
        number: [] for number, head in enumerate(heads, 1) if head[0] == "IntervalTier"
    }
    while values:
        if (number := values.count()) in intervals:
            intervals[number].append((values.number(), values.number(), values.string()))
        else:
            values.number(), values.string()
    return [tier_of(heads[number - 1][1], rows) for number, rows in intervals.items()], end


def _binary(content: Content) -> tuple[list[Tier], Seconds]:
    data, at = content.data, len(_BINARY)

    def take(size: int) -> bytes:
        nonlocal at
        at += size
        if at > len(data):
            raise cut_short(content.path)
        return data[at - size : at]

    def time() -> Seconds:
        return float(struct.unpack(">d", take(8))[0])

    def integer(size: int) -> int:
        return int.from_bytes(take(size))

    def string() -> str:
        if (size := integer(2)) != 0xFFFF:
            return take(size).decode("latin-1")
        units = bytearray()
        for _ in range(integer(2)):  # counts characters, and one may take two units
            units += take(2)
            if 0xD8 <= units[-2] <= 0xDB:
                units += take(2)
        return unicodedata.normalize("NFC", units.decode("utf-16-be", "replace"))

    _, end = time(), time()
    tiers = []
    for _ in range(integer(4) if integer(1) else 0):
        kind, name, _, _ = take(integer(1)), string(), time(), time()
        size = range(integer(4))
        if kind == b"IntervalTier":
            tiers.append(tier_of(name, [(time(), time(), string()) for _ in size]))
        else:
            for _ in size:
                time(), string()
    return tiers, end
