"""Spectra as the networks take them."""

import math

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from lenite.align.audio.sound_files import Samples
from lenite.align.audio.spectra import Spectra, band_power, loud

_FLOOR = 1e-6  # of a band's power, against that of loud speech
_FALL = 4  # frames
_ECHO = 16  # frames
_PLP_ORDER = 12


def mel_power(samples: Samples) -> Tensor:
    return torch.from_numpy(band_power(samples))


def profile_of(power: Tensor) -> Tensor:
    """Three spectra that describe a whole utterance: of its speech, of its noise, and of its echo.

    The first is what the voice and the microphone add to every frame. The last is what is left of that
    40 ms after the most abrupt ends of sounds.
    """
    levels = np.log(power.numpy() + _FLOOR)
    speech = np.flatnonzero(loud(power.numpy().mean(1)))
    average = levels[speech].mean(0)
    falls = levels.take(speech + _FALL, axis=0, mode="clip") - levels[speech]
    return torch.from_numpy(np.exp([average, _low(levels[::2]), average + _low(falls[::2])]))


def _low(levels: Spectra) -> Spectra:
    return np.sort(levels.T)[:, len(levels) // 12]


def log_mel(power: Tensor, profile: Tensor) -> Tensor:
    """Only part of the average is taken off, because in a short utterance it is also the vowel."""
    return ((power + _FLOOR).log() - 0.7 * (profile[..., :1, :] + _FLOOR).log() + 2) / 3


def log_mel_in_room(power: Tensor, profile: Tensor) -> Tensor:
    """Each frame, then what may mask it: the sound of the last 200 ms, and the profile."""
    past = functional.pad(power, (0, 0, _ECHO + _FALL - 1, 0))
    for step in (1, 2, 4, 8):  # doubling, to a fading mean of _ECHO frames
        past = past[..., step:, :].lerp(past[..., :-step, :], 1 / (1 + math.exp(step / 8)))
    echo = past[..., : power.shape[-2], :] + profile[..., 1:2, :]
    steady = log_mel(profile, profile).flatten(-2)[..., None, :].expand(*power.shape[:-1], -1)
    return torch.cat([log_mel(power, profile), log_mel(echo, profile), steady], dim=-1)


def plp(power: Tensor, profile: Tensor) -> Tensor:
    """Perceptual linear prediction: 12 cepstra and the gain, with the average spectrum taken off."""
    loudness = ((power + _FLOOR) / (profile[..., :1, :] + _FLOOR)) ** (1 / 3)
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
