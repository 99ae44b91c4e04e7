"""A start that needs no labels: the trunk learns to predict larger networks' layers from the spectra."""

from collections.abc import Sequence
from pathlib import Path

import torch
from torch import Tensor

from lenite.align.audio.features import average_spectrum
from lenite.align.model.networks import Architecture, ConvNetwork, Network
from lenite.align.training.clips import Clip
from lenite.align.training.gradient_descent import Example, Schedule, Source, fit


def pretrain(
    architecture: Architecture, views: Sequence[Sequence[Clip]], steps: int, checkpoint: Path
) -> dict[str, Tensor]:
    """The weights of the trunk. Each view has the same clips, as one large network heard them."""
    heard = [[clip.heard for clip in same if clip.heard is not None] for same in zip(*views, strict=True)]
    sample = torch.cat([torch.cat([layers[::60] for layers in each], dim=1) for each in heard]).float()
    mean, spread = sample.mean(0), sample.std(0)
    axes = _principal_axes((sample - mean) / spread, architecture.width) / spread[:, None]
    examples = [
        Example(power, average_spectrum(power), power[:, :0], ((torch.cat(each, dim=1) - mean) @ axes).half())
        for power, each in zip((clip.power for clip in views[0]), heard, strict=True)
    ]
    torch.manual_seed(0)
    network = ConvNetwork(architecture, 1)
    fit(network, [Source(examples, 48)], Schedule(steps), checkpoint, _loss)
    return {
        name: weight
        for name, weight in network.state_dict().items()
        if name.startswith(("stem", "blocks", "coarse"))
    }


def _principal_axes(sample: Tensor, count: int) -> Tensor:
    """A projection that is half whitened, so that the first few axes do not take all the effort."""
    torch.manual_seed(0)
    _, sizes, axes = torch.pca_lowrank(sample, q=count, niter=3)
    axes = axes / sizes.sqrt()
    return axes / (sample @ axes).var(0).mean().sqrt()


def _loss(network: Network, spectra: Tensor, heard: Tensor | None, targets: Tensor) -> Tensor:
    if heard is None or not isinstance(network, ConvNetwork):
        raise ValueError("pretraining needs a convolutional network and a larger one's layers")
    return (network.coarse(network.trunk(spectra).relu()).float() - heard).square().mean()
