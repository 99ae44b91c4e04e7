"""Music and hums hold their sounds for longer than speech does. The network hears vowels in them."""

import numpy as np
from numpy.typing import NDArray

from lenite.align.audio.features import mel_power
from lenite.align.audio.sound_files import Samples
from lenite.align.repair.gaps import Heard

_NOTE = 21  # frames
_STEADY = 0.12  # the most that one phone may cost throughout a note, in units of chance
_PASSAGE, _SHARE = 301, 0.6  # frames, and how many of them are within notes
_LAG, _ALIKE = 12, 0.93  # frames, and the cosine between spectra that far apart in one note
_SPECTRAL_SHARE = 0.35  # speech stays under about 0.2
_AUDIBLE = 0.03  # of the power of loud sound


def silence_music(heard: Heard) -> None:
    """Let a pause fit such passages perfectly, so that they draw no words to them."""
    steadiest = np.full(len(heard.chance), -np.inf)
    for phone in range(heard.scores.shape[1]):
        if phone != heard.silence:
            np.maximum(steadiest, _running_mean(heard.scores[:, phone], _NOTE), out=steadiest)
    held = heard.sounding & (steadiest > -_STEADY * heard.chance)
    heard.scores[_running_mean(held, _PASSAGE) > _SHARE, heard.silence] = 0


def held_spectra(samples: Samples) -> NDArray[np.bool_]:
    """Frames that sound as they did a moment before. Unlike a network's phones, this holds under any model."""
    power = mel_power(samples).numpy()
    shapes = np.sqrt(power / (power.sum(axis=1, keepdims=True) + 1e-12))
    alike = (shapes * np.roll(shapes, _LAG, axis=0)).sum(axis=1) > _ALIKE
    return np.asarray(alike & (power.mean(axis=1) > _AUDIBLE))


def silence_held_spectra(heard: Heard, held: NDArray[np.bool_]) -> None:
    heard.scores[_running_mean(held, _PASSAGE) > _SPECTRAL_SHARE, heard.silence] = 0


def _running_mean(values: NDArray[np.float32] | NDArray[np.bool_], span: int) -> NDArray[np.float64]:
    sums = np.pad(values, (span // 2 + 1, span // 2), "symmetric").cumsum(dtype=np.float64)
    return np.asarray((sums[span:] - sums[:-span]) / span)
