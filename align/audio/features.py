"""Spectra as the networks take them."""

import torch
from torch import Tensor
from torch.nn import functional

from lenite.align.audio.sound_files import Samples
from lenite.align.audio.spectra import band_power, loud

_FLOOR = 1e-6  # of a band's power, against that of loud speech
_PLP_ORDER = 12


def mel_power(samples: Samples) -> Tensor:
    return torch.from_numpy(band_power(samples))


def average_spectrum(power: Tensor) -> Tensor:
    """What the voice and the microphone add to every frame."""
    return (power[loud(power.mean(1).numpy())] + _FLOOR).log().mean(0, keepdim=True).exp()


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
