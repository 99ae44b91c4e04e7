"""Tells hh from hv by measurement, because a few dozen labelled tokens teach a network mostly their context.

The measurement is whether the voice stops: hv is heard when the energy below 400 Hz never dips far.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

DOUBT = 0.6  # nats of energy for each nat of evidence
_LOW_BANDS = 5
_SURE = 5.0  # the most evidence, in nats
_FRAME_WEIGHT = 0.14  # about what one frame counts for in a calibrated score


def aspirations(share: NDArray[np.float32], power: Tensor, average: Tensor) -> Iterator[tuple[slice, float]]:
    """Each run of frames that may be /h/, with the least low energy at its heart, against that of speech."""
    low = (power[:, :_LOW_BANDS].sum(1) / average[0, :_LOW_BANDS].sum() + 1e-9).log().numpy()
    for start, stop in np.flatnonzero(np.diff(share > 0.1, prepend=False, append=False)).reshape(-1, 2):
        own = share[start:stop]
        yield slice(start, stop), float(low[start:stop][own > min(0.4, own.max() / 2)].min())


def decide_voicing(
    scores: NDArray[np.float32], power: Tensor, average: Tensor, phones: Sequence[str], threshold: float
) -> None:
    """Share the log posterior of each /h/ between hh and hv, in place."""
    voiceless, voiced = phones.index("hh"), phones.index("hv")
    either = np.logaddexp(scores[:, voiceless], scores[:, voiced])
    for frames, dip in aspirations(np.exp(either), power, average):
        evidence = min(max((dip - threshold) / DOUBT, -_SURE), _SURE)
        odds = evidence / _FRAME_WEIGHT / max(frames.stop - frames.start, 4)
        scores[frames, voiced] = either[frames] - np.logaddexp(0, -odds)
        scores[frames, voiceless] = either[frames] - np.logaddexp(0, odds)
