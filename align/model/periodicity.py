"""Tells hh from hv by measurement, because a few dozen labelled tokens teach a network mostly their context.

The measurement is periodicity: how well the low part of the sound matches itself one pitch period later.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lenite.align.audio.features import HOP
from lenite.align.audio.sound_files import SAMPLE_RATE, Samples

_WINDOW = 640  # samples: two periods of a low voice, and more
_SIZE = 1024  # of the transform, with room for the longest lag
_HERTZ = np.fft.rfftfreq(_SIZE, 1 / SAMPLE_RATE)
# Mains hum lies below this band, and the noise of breath above it.
_BAND = (1 / (1 + (_HERTZ / 900) ** 8) * (1 - 1 / (1 + (_HERTZ / 90) ** 12))).astype(np.float32)
_LAGS = slice(SAMPLE_RATE // 400, SAMPLE_RATE // 70)
_TAPER = np.hanning(_WINDOW).astype(np.float32)
_TAPERS_OWN = np.correlate(_TAPER, _TAPER, "full")[_WINDOW - 1 :][_LAGS] / (_TAPER @ _TAPER)
_SLOPE = 30.0  # nats for each unit of periodicity, as the spread of the transcribers' hh and hv implies
_SURE = 6.0  # the most evidence, in nats
_LEAST_SHARE = 0.02  # of a frame's posterior; where /h/ is less likely, nothing is measured


def periodicity(samples: Samples, frames: NDArray[np.int64]) -> NDArray[np.float32]:
    """Near 1 for a steady voice, and near 0.4 for noise."""
    places = HOP * frames[:, None] + np.arange(_WINDOW) - (_WINDOW - HOP) // 2
    pieces = samples.take(places, mode="clip")
    spectra = np.fft.rfft((pieces - pieces.mean(1, keepdims=True)) * _TAPER, _SIZE)
    likeness = np.fft.irfft(np.abs(spectra) ** 2 * _BAND)
    return (likeness[:, _LAGS] / _TAPERS_OWN).max(1) / (likeness[:, 0] + 1e-20)


def decide_voicing(
    scores: NDArray[np.float32], samples: Samples, phones: Sequence[str], threshold: float
) -> None:
    """Share the log posterior of each /h/ between hh and hv by its mean periodicity, in place."""
    voiceless, voiced = phones.index("hh"), phones.index("hv")
    either = np.logaddexp(scores[:, voiceless], scores[:, voiced])
    frames, odds = np.flatnonzero(either > np.log(_LEAST_SHARE)), np.zeros_like(either)
    runs, shares = np.cumsum(np.diff(frames, prepend=frames[:1]) > 1), np.exp(either[frames])
    means = np.bincount(runs, shares * periodicity(samples, frames)) / np.bincount(runs, shares)
    odds[frames] = np.clip(_SLOPE * (means[runs] - threshold), -_SURE, _SURE)
    scores[:, voiced], scores[:, voiceless] = either - np.logaddexp(0, -odds), either - np.logaddexp(0, odds)
