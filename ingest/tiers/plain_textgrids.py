"""Many TextGrids parsed at once, if they are as aligners write them: the long form, with two interval tiers."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from lenite.ingest.tiers.runs import Places, distinct_runs
from lenite.schema.records import Seconds

_TIME = r"\d+(?:\.\d*)?"
_HEADER = re.compile(
    rf'File type = "ooTextFile"\s+Object class = "TextGrid"\s+xmin = {_TIME}\s+xmax = ({_TIME})\s+'
    r"tiers\? <exists>\s+size = 2\s+item \[\]:\s+"
)
_TIER = re.compile(
    rf'item \[\d\]:\s+class = "IntervalTier"\s+name = "([^"]*)"\s+xmin = {_TIME}\s+xmax = {_TIME}\s+'
    r"intervals: size = ([1-9]\d{0,8}) *\n"
)
_KEYS = tuple(
    np.frombuffer(key, np.uint8) for key in (b"intervals [", b"]:", b"xmin = ", b"xmax = ", b'text = "')
)
_SPACE, _TAB, _NEW_LINE, _QUOTE, _POINT, _ZERO = b' \t\n".0'
_SHORTEST_INTERVAL = 32  # characters
_EXACT_DIGITS = 15  # One division gives such a number as `float` does.

Text = NDArray[np.uint8]


class TierText(NamedTuple):
    name: str
    size: int
    lines: str


class Intervals(NamedTuple):
    """Those of many tiers, one tier after another. In a tier that is not well formed, some time is NaN."""

    edges: NDArray[np.int64]  # where each tier begins, and where the last ends
    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    label: NDArray[np.int64]  # a place in `labels`
    labels: list[str]

    def in_each_tier(self, flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether any of its intervals has the flag."""
        return np.logical_or.reduceat(flags, self.edges[:-1])


def cut_into_tiers(text: str) -> tuple[list[TierText], Seconds] | None:
    """The two tiers and the time at which the grid ends, or None for any other kind of file."""
    if not (header := _HEADER.match(text)) or (second := text.find("item [2]:")) < 0:
        return None
    tiers = []
    for start, stop in ((header.end(), second), (second, len(text))):
        if not (head := _TIER.match(text, start, stop)):
            return None
        if int(head[2]) * _SHORTEST_INTERVAL > stop - start:
            return None
        tiers.append(TierText(head[1], int(head[2]), text[head.end() : stop].rstrip()))
    return tiers, float(header[1])


def parse_intervals(tiers: Sequence[TierText]) -> Intervals:
    data = "\0".join([*(tier.lines for tier in tiers), ""]).encode()
    text = np.frombuffer(data, np.uint8)
    edges = np.cumsum([0, *(tier.size for tier in tiers)])
    times, spans = np.full((2, edges[-1]), np.nan), np.zeros((3, 2, edges[-1]), np.int64)
    _scan(text, edges, _KEYS, times, spans)
    for side, interval in np.argwhere(times == np.inf).tolist():
        times[side, interval] = _number(data[slice(*spans[side, :, interval])])
    examples, label = distinct_runs(text, *spans[2])
    return Intervals(edges, times[0], times[1], label, [data[example].decode() for example in examples])


def _number(text: bytes) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


@njit(cache=True, nogil=True)
def _scan(
    text: Text, edges: Places, keys: tuple[Text, ...], times: NDArray[np.float64], spans: Places
) -> None:
    """A zero ends each tier. `spans` gets the places of the two times and of the label."""
    begin = 0
    for tier in range(len(edges) - 1):
        at = begin  # After a mistake it is -1: the last zero, from which nothing leads on.
        for interval in range(edges[tier], edges[tier + 1]):
            at = _past(text, at, keys[0])
            while _ZERO <= text[at] <= _ZERO + 9:
                at += 1
            at = _past(text, at, keys[1])
            for side in range(2):
                spans[side, 0, interval] = at = _past(text, at, keys[2 + side])
                at, times[side, interval] = _time(text, at)
                spans[side, 1, interval] = at
            spans[2, 0, interval] = at = _past(text, at, keys[4])
            while text[at] and text[at] != _QUOTE:
                at += 1
            spans[2, 1, interval] = at
            at = at + 1 if text[at] else -1
        if at < 0 or text[at]:
            times[0, edges[tier]] = np.nan
        begin = max(begin, at)
        while text[begin]:
            begin += 1
        begin += 1


@njit(cache=True, inline="always")
def _past(text: Text, at: int, key: Text) -> int:
    while text[at] == _SPACE or text[at] == _TAB or text[at] == _NEW_LINE:
        at += 1
    for place in range(len(key)):
        if text[at + place] != key[place]:
            return -1
    return at + len(key)


@njit(cache=True, inline="always")
def _time(text: Text, at: int) -> tuple[int, float]:
    """The end of the line, and its number. That is infinite if it must be left to `float`."""
    whole, digits, divisor, point = 0, 0, 1.0, 1.0
    while _ZERO <= text[at] <= _ZERO + 9 or (text[at] == _POINT and point == 1):
        if text[at] == _POINT:
            point = 10.0
        else:
            whole, digits, divisor = 10 * whole + text[at] - _ZERO, digits + 1, divisor * point
        at += 1
    plain = 0 < digits <= _EXACT_DIGITS
    while text[at] and text[at] != _NEW_LINE:
        plain &= text[at] == _SPACE
        at += 1
    return at, whole / divisor if plain else np.inf
