"""Helps to tell er from axr by loudness, which parts them in TIMIT better than the networks do."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

_NETWORKS_SAY = 0.5  # of its own log odds
_MIDPOINT = -0.3  # nats of energy, against loud speech
_FURTHEST = 2.0


def weigh_prominence(
    scores: NDArray[np.float32], power: Tensor, phones: Sequence[str], weight: float
) -> None:
    """Share each frame's log posterior of either vowel between the two again, in place."""
    full, reduced = phones.index("er"), phones.index("axr")
    loudness = np.clip((power.mean(1) + 1e-6).log().numpy() - _MIDPOINT, -_FURTHEST, _FURTHEST)
    either = np.logaddexp(scores[:, full], scores[:, reduced])
    odds = _NETWORKS_SAY * (scores[:, full] - scores[:, reduced]) + weight * loudness
    scores[:, full], scores[:, reduced] = either - np.logaddexp(0, -odds), either - np.logaddexp(0, odds)
