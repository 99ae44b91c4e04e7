"""Music and hums hold their sounds for longer than speech does. The network hears vowels in them."""

import numpy as np
from numpy.typing import NDArray

from lenite.align.gaps import Heard

_NOTE = 21  # frames
_STEADY = 0.12  # the most that one phone may cost throughout a note, in units of chance
_PASSAGE, _SHARE = 301, 0.6  # frames, and how many of them are within notes


def silence_music(heard: Heard) -> None:
    """Let a pause fit such passages perfectly, so that they draw no words to them."""
    steadiest = np.full(len(heard.chance), -np.inf)
    for phone in range(heard.scores.shape[1]):
        if phone != heard.silence:
            np.maximum(steadiest, _running_mean(heard.scores[:, phone], _NOTE), out=steadiest)
    held = heard.sounding & (steadiest > -_STEADY * heard.chance)
    heard.scores[_running_mean(held, _PASSAGE) > _SHARE, heard.silence] = 0


def _running_mean(values: NDArray[np.float32] | NDArray[np.bool_], span: int) -> NDArray[np.float64]:
    sums = np.pad(values, (span // 2 + 1, span // 2), "symmetric").cumsum(dtype=np.float64)
    return np.asarray((sums[span:] - sums[:-span]) / span)
