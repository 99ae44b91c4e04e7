"""Telling which stretches of an array are alike, without making an object of each."""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

Places = NDArray[np.int64]


def distinct_runs(values: NDArray[Any], starts: Places, stops: Places) -> tuple[list[slice], Places]:
    """One example of each distinct `values[start:stop]`, and for every run the number of its example."""
    which, examples = np.empty_like(starts), np.empty_like(starts)
    table = np.full(2 << len(starts).bit_length(), -1, np.int32)
    found = examples[: _number(values, starts, stops, table, which, examples)]
    return list(map(slice, starts[found].tolist(), stops[found].tolist())), which


@njit(cache=True, nogil=True)
def _number(
    values: NDArray[Any],
    starts: Places,
    stops: Places,
    table: NDArray[np.int32],
    which: Places,
    examples: Places,
) -> int:
    count = 0
    for run in range(len(starts)):
        start, size, slot = starts[run], stops[run] - starts[run], 0
        for place in range(size):
            slot = (slot + values[start + place] + 1) * 1_000_003 & len(table) - 1
        while table[slot] >= 0:
            other = examples[table[slot]]
            alike = stops[other] - starts[other] == size
            for place in range(size if alike else 0):
                alike &= values[starts[other] + place] == values[start + place]
            if alike:
                break
            slot = slot + 1 & len(table) - 1
        else:
            table[slot], examples[count] = count, run
            count += 1
        which[run] = table[slot]
    return count
