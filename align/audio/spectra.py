"""Power in mel bands every 10 ms, without torch. Frame t describes the 10 ms that start at t × 10 ms."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from lenite.align.audio.sound_files import FRAME_MS, SAMPLE_RATE, Samples

Spectra = NDArray[np.float32]

BANDS = 40
HOP = SAMPLE_RATE * FRAME_MS // 1000
EDGES = 700 * np.expm1(np.linspace(np.log1p(50 / 700), np.log1p(7800 / 700), BANDS + 2, dtype=np.float32))
CENTRES = EDGES[1:-1]  # Hz
_WINDOW = np.hanning(2 * HOP + 2)[1:-1].astype(np.float32)
_BLOCK = 256  # frames at a time, which stay in the processor's cache


def emphasis(hertz: Spectra) -> Spectra:
    """The gain in power that lifts the weak high notes of speech."""
    return (1.81 - 1.8 * np.cos(2 * np.pi * hertz / SAMPLE_RATE)).astype(np.float32)


@cache
def _filters() -> Spectra:
    """Triangular bands that include pre-emphasis."""
    hertz = fft.rfftfreq(len(_WINDOW), 1 / SAMPLE_RATE).astype(np.float32)[:, None]
    rising, falling = (
        (hertz - EDGES[:-2]) / (CENTRES - EDGES[:-2]),
        (EDGES[2:] - hertz) / (EDGES[2:] - CENTRES),
    )
    return np.minimum(rising, falling).clip(min=0) * emphasis(hertz)


def frame_count(samples: int) -> int:
    """Always even, since the networks step two frames at a time."""
    return 2 * -(-samples // (2 * HOP))


def band_power(samples: Samples) -> Spectra:
    """Frames by bands, scaled so that loud speech has a power of about 1 in each band."""
    frames = frame_count(len(samples))
    padded = np.pad(samples - samples.mean(), (HOP // 2, frames * HOP - len(samples) + HOP // 2))
    windows, power = sliding_window_view(padded, len(_WINDOW))[::HOP], np.empty((frames, BANDS), np.float32)
    for start in range(0, frames, _BLOCK):
        parts = fft.rfft(windows[start : start + _BLOCK] * _WINDOW).view(np.float32)
        np.square(parts, out=parts)
        power[start : start + _BLOCK] = (parts[:, ::2] + parts[:, 1::2]) @ _filters()
    energy = power.mean(1)
    return power / np.exp(np.log(energy[loud(energy)] + 1e-20).mean())


def loud(energy: Spectra) -> NDArray[np.bool_]:
    """Frames of speech, roughly, however much silence lies around them."""
    size = np.sqrt(energy)
    return size >= 0.5 * size.mean()
