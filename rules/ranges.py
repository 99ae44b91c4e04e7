"""Indices into parts that lie end to end in an array. It is here because every layer above needs it too."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def ranges(starts: NDArray[np.integer[Any]] | int, sizes: NDArray[np.integer[Any]]) -> NDArray[np.int64]:
    """So many numbers from each start, laid end to end."""
    return np.repeat(starts - np.cumsum(sizes, dtype=np.int64) + sizes, sizes) + np.arange(sizes.sum())
