"""Tells hh from hv by measurement, because a few dozen labelled tokens teach a network mostly their context.

The measurement is periodicity: how well the low part of the sound matches itself one pitch period later.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lenite.align.audio.sound_files import SAMPLE_RATE, Samples
from lenite.align.audio.spectra import HOP
from lenite.align.tuning import TUNING

_WINDOW = TUNING.voicing.window
_SIZE = 1024  # of the transform, with room for the longest lag
_HERTZ = np.fft.rfftfreq(_SIZE, 1 / SAMPLE_RATE)
_LOW, _HIGH = TUNING.voicing.band
_BAND = (1 / (1 + (_HERTZ / _HIGH) ** 8) * (1 - 1 / (1 + (_HERTZ / _LOW) ** 12))).astype(np.float32)
_LAGS = slice(SAMPLE_RATE // max(TUNING.voicing.pitch), SAMPLE_RATE // min(TUNING.voicing.pitch))
_TAPER = np.hanning(_WINDOW).astype(np.float32)
_TAPERS_OWN = np.correlate(_TAPER, _TAPER, "full")[_WINDOW - 1 :][_LAGS] / (_TAPER @ _TAPER)


def periodicity(samples: Samples, frames: NDArray[np.int64]) -> NDArray[np.float32]:
    """Near 1 for a steady voice, and near 0.4 for noise."""
    places = HOP * frames[:, None] + np.arange(_WINDOW) - (_WINDOW - HOP) // 2
    pieces = samples.take(places, mode="clip")
    spectra = np.fft.rfft((pieces - pieces.mean(1, keepdims=True)) * _TAPER, _SIZE)
    likeness = np.fft.irfft(np.abs(spectra) ** 2 * _BAND)
    return (likeness[:, _LAGS] / _TAPERS_OWN).max(1) / (likeness[:, 0] + 1e-20)


def voicing_cues(
    scores: NDArray[np.float32], samples: Samples, phones: Sequence[str], shares: NDArray[np.float32]
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
    """The frames with a share of /h/, the /h/ that each is of, and two cues for each /h/.

    The cues are its periodicity, and the network's own log odds that it is voiced.
    """
    frames = np.flatnonzero(shares > TUNING.voicing.least_share)
    runs, weights = np.cumsum(np.diff(frames, prepend=frames[:1]) > 1, dtype=np.int64), shares[frames]
    heard = scores[frames, phones.index("hv")] - scores[frames, phones.index("hh")]
    sums = [np.bincount(runs, weights * cue) for cue in (periodicity(samples, frames), heard)]
    return frames, runs, np.transpose(sums) / np.bincount(runs, weights)[:, None]


def voicing_odds(cues: NDArray[np.float64], threshold: float, masking: ArrayLike) -> NDArray[np.float64]:
    """In a studio, periodicity alone decides. Noise lowers it and echo raises it, so there the network takes over.

    `masking` is how far that goes, in nats, and what is then added to the log odds.
    """
    depth, lean = np.transpose(masking)
    measured, heard = TUNING.voicing.slope * (cues[:, 0] - threshold), cues[:, 1]
    return heard + np.exp(-depth) * (measured - heard) + lean


def decide_voicing(
    scores: NDArray[np.float32],
    samples: Samples,
    phones: Sequence[str],
    threshold: float,
    masking: ArrayLike = (0, 0),
) -> None:
    """Share the log posterior of each /h/ between hh and hv, in place."""
    voiceless, voiced = phones.index("hh"), phones.index("hv")
    either = np.logaddexp(scores[:, voiceless], scores[:, voiced])
    frames, runs, cues = voicing_cues(scores, samples, phones, np.exp(either))
    odds, most = np.zeros_like(either), TUNING.voicing.most_evidence
    odds[frames] = voicing_odds(cues, threshold, masking).clip(-most, most)[runs]
    scores[:, voiced], scores[:, voiceless] = either - np.logaddexp(0, -odds), either - np.logaddexp(0, odds)
