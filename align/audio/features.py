"""Spectra every 10 ms. Frame t describes the 10 ms that start at t × 10 ms."""

from functools import cache

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from lenite.align.audio.sound_files import FRAME_MS, SAMPLE_RATE, Samples

BANDS = 40
HOP = SAMPLE_RATE * FRAME_MS // 1000
_WINDOW = 2 * HOP
_FLOOR = 1e-6  # of a band's power, against that of loud speech
_BLOCK = 1024  # frames at a time, which stay in the processor's cache
_PLP_ORDER = 12


def band_centres() -> Tensor:
    """In Hz, with one more at each end."""
    mels = torch.linspace(np.log1p(50 / 700), np.log1p(7800 / 700), BANDS + 2)
    return 700 * torch.expm1(mels)


@cache
def _filters() -> Tensor:
    """Triangular bands that include pre-emphasis, over the real and imaginary parts of each bin."""
    edges, hertz = band_centres(), torch.fft.rfftfreq(_WINDOW, 1 / SAMPLE_RATE)[:, None]
    rising = (hertz - edges[:-2]) / (edges[1:-1] - edges[:-2])
    falling = (edges[2:] - hertz) / (edges[2:] - edges[1:-1])
    emphasis = 1.81 - 1.8 * torch.cos(2 * torch.pi * hertz / SAMPLE_RATE)
    return (torch.minimum(rising, falling).clamp(min=0) * emphasis).repeat_interleave(2, dim=0)


def frame_count(samples: int) -> int:
    """Always even, since the networks step two frames at a time."""
    return 2 * -(-samples // (2 * HOP))


def mel_power(samples: Samples) -> Tensor:
    """Frames by bands, scaled so that loud speech has a power of about 1 in each band."""
    frames = frame_count(len(samples))
    sound = torch.from_numpy(samples - samples.mean())
    padded = functional.pad(sound, (HOP // 2, frames * HOP - len(samples) + HOP // 2))
    window = torch.hann_window(_WINDOW + 2, periodic=False)[1:-1]
    power = torch.cat(
        [
            torch.view_as_real(torch.fft.rfft(block * window)).flatten(1).square_() @ _filters()
            for block in padded.unfold(0, _WINDOW, HOP).split(_BLOCK)
        ]
    )
    energy = power.mean(1)
    return power / (energy[_loud(energy)].add(1e-20).log().mean().exp())


def _loud(energy: Tensor) -> Tensor:
    """Frames of speech, roughly, however much silence lies around them."""
    size = energy.sqrt()
    return size >= 0.5 * size.mean()


def average_spectrum(power: Tensor) -> Tensor:
    """What the voice and the microphone add to every frame."""
    return (power[_loud(power.mean(1))] + _FLOOR).log().mean(0, keepdim=True).exp()


def log_mel(power: Tensor, average: Tensor) -> Tensor:
    """Only part of the average is taken off, because in a short utterance it is also the vowel."""
    return ((power + _FLOOR).log() - 0.7 * (average + _FLOOR).log() + 2) / 3


def plp(power: Tensor, average: Tensor) -> Tensor:
    """Perceptual linear prediction: 12 cepstra and the gain, with the average spectrum taken off."""
    loudness = ((power + _FLOOR) / (average + _FLOOR)) ** (1 / 3)
    lags = torch.fft.irfft(loudness)[..., : _PLP_ORDER + 1]
    predictor, error = torch.ones_like(lags[..., :1]), lags[..., :1]
    for order in range(1, _PLP_ORDER + 1):  # Levinson's recursion
        reflection = -(predictor * lags[..., 1 : order + 1].flip(-1)).sum(-1, keepdim=True) / error
        predictor = functional.pad(predictor, (0, 1))
        predictor = predictor + reflection * predictor.flip(-1)
        error = error * (1 - reflection**2)
    envelope = error.log() - 2 * torch.fft.rfft(predictor, 128).abs().log()
    cepstra = torch.fft.irfft(envelope)[..., : _PLP_ORDER + 1]
    return cepstra * torch.arange(1, _PLP_ORDER + 2, device=power.device)
