"""Helps to tell er from axr by loudness, which parts them in TIMIT better than the networks do."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from lenite.align.tuning import TUNING


def weigh_prominence(
    scores: NDArray[np.float32], power: Tensor, phones: Sequence[str], weight: float
) -> None:
    """Share each frame's log posterior of either vowel between the two again, in place."""
    full, reduced = phones.index("er"), phones.index("axr")
    loudness = np.clip(
        (power.mean(1) + 1e-6).log().numpy() - TUNING.prominence.midpoint,
        -TUNING.prominence.furthest,
        TUNING.prominence.furthest,
    )
    either = np.logaddexp(scores[:, full], scores[:, reduced])
    odds = TUNING.prominence.network_share * (scores[:, full] - scores[:, reduced]) + weight * loudness
    scores[:, full], scores[:, reduced] = either - np.logaddexp(0, -odds), either - np.logaddexp(0, odds)
