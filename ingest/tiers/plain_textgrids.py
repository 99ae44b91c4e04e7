"""Many TextGrids parsed at once, if they are as aligners write them: the long form, with two interval tiers."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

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
_TITLE = r"^\s*intervals \[[0-9]+\]:\s*$"
_LABEL = re.compile(r'[ \t]*text = "([^"]*)"[ \t]*')


class TierText(NamedTuple):
    name: str
    size: int
    lines: str  # four for each interval, if it is well formed


class Intervals(NamedTuple):
    """Those of many tiers, one tier after another."""

    edges: NDArray[np.int64]  # where each tier begins, and where the last ends
    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    label: NDArray[np.int64]  # a place in `labels`
    labels: list[str]
    well_formed: NDArray[np.bool_]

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
        tiers.append(TierText(head[1], int(head[2]), text[head.end() : stop].rstrip()))
    return tiers, float(header[1])


def parse_intervals(tiers: Sequence[TierText]) -> Intervals:
    split = pl.Series([tier.lines for tier in tiers]).str.split("\n")
    lines, lengths = split.explode(), split.list.len().to_numpy().astype(np.int64)
    sizes = np.maximum(lengths // 4, 1)
    edges = np.append(0, sizes.cumsum())
    firsts = np.repeat(lengths.cumsum() - lengths - 4 * edges[:-1], sizes) + 4 * np.arange(edges[-1])
    titles, starts, ends, texts = (lines.gather(np.minimum(firsts + n, len(lines) - 1)) for n in range(4))
    distinct = texts.unique()
    found = [_LABEL.fullmatch(text) for text in distinct]
    label = texts.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int64)
    well_formed = np.repeat(lengths == [4 * tier.size for tier in tiers], sizes)
    well_formed &= np.array(list(map(bool, found)))[label]
    if not titles.unique().str.contains(_TITLE).all():
        well_formed &= titles.str.contains(_TITLE).to_numpy()
    labels = [match[1] if match else "" for match in found]
    return Intervals(edges, _times(starts, "xmin = "), _times(ends, "xmax = "), label, labels, well_formed)


def _times(lines: pl.Series, key: str) -> NDArray[np.float64]:
    """NaN for a line that is not the key and a number."""
    bare = lines.str.strip_chars()
    times = bare.str.strip_prefix(key).cast(pl.Float64, strict=False).to_numpy()
    return np.where(bare.str.starts_with(key).to_numpy(), times, np.nan)
