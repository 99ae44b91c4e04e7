"""Other voices, rooms and channels, made cheaply from spectra."""

import torch
from torch import Tensor
from torch.nn import functional

from lenite.align.audio.spectra import BANDS, CENTRES

_TAIL = 24  # frames of reverberation


def augment(power: Tensor, profile: Tensor, rooms: bool = True) -> tuple[Tensor, Tensor]:
    """Distort each example of a batch, and its profile likewise. Without `rooms`, no sound is masked."""
    count, rows, _ = profile.shape
    both = torch.cat([profile, _reverberate(power) if rooms else power], dim=1) @ _warps(count)
    if rooms:
        noise = (_ripple(count) * 2 + _uniform(count, -11, -4)).exp() * _sometimes(count, 0.35)
        both = (both + noise * (0.6 * torch.randn(both.shape[1:])).exp()) * _pass_band(count)
    both *= (_ripple(count) + _uniform(count, -0.7, 0.7)).exp()
    return both[:, rows:], both[:, :rows]


def _uniform(count: int, low: float, high: float) -> Tensor:
    return torch.empty(count, 1, 1).uniform_(low, high)


def _sometimes(count: int, chance: float) -> Tensor:
    return (torch.rand(count, 1, 1) < chance).float()


def _ripple(count: int) -> Tensor:
    """A smooth curve over the bands, in nats."""
    orders = torch.arange(1, 7)[:, None]
    return 0.7 * torch.randn(count, 1, 6) @ (torch.cos(orders * torch.linspace(0, torch.pi, BANDS)) / orders)


def _warps(count: int) -> Tensor:
    """Matrices that lengthen or shorten the vocal tract."""
    centres = torch.from_numpy(CENTRES)
    mels = torch.log1p(centres / 700)
    wanted = torch.log1p(centres * _uniform(count, -0.1, 0.1).exp() / 700).clamp(mels[0], mels[-1])
    return (1 - (wanted - mels[:, None]).abs() / (mels[1] - mels[0])).clamp(min=0)


def _reverberate(power: Tensor) -> Tensor:
    count, frames, _ = power.shape
    lag = torch.arange(frames)[:, None] - torch.arange(frames)
    response = torch.exp(-torch.arange(_TAIL) / _uniform(count, 1, 4)[:, 0])
    response[:, 1:] *= (_uniform(count, -5, -1.5).exp() * _sometimes(count, 0.2))[:, 0]
    return functional.pad(response, (0, 1))[:, torch.where((lag >= 0) & (lag < _TAIL), lag, _TAIL)] @ power


def _pass_band(count: int) -> Tensor:
    """Telephones, low sample rates and codecs."""
    centres = torch.from_numpy(CENTRES)
    high = torch.where(_sometimes(count, 0.6) > 0, _uniform(count, 3400, 4000), _uniform(count, 4000, 7500))
    band = torch.sigmoid((high - centres) / 40) * torch.sigmoid((centres - _uniform(count, -100, 300)) / 30)
    return torch.where(_sometimes(count, 0.12) > 0, band, 1)
