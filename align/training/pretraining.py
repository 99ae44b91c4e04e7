"""A start that needs no labels: the trunk learns to predict wav2vec 2.0's layers from the spectra."""

from collections.abc import Sequence
from pathlib import Path

import torch
from torch import Tensor

from lenite.align.networks import ConvNetwork, Network
from lenite.align.training.fitting import Example, Schedule, Source, fit


def principal_axes(heard: Tensor, count: int) -> Tensor:
    """A projection that is half whitened, so that the first few axes do not take all the effort."""
    torch.manual_seed(0)
    _, sizes, axes = torch.pca_lowrank(heard.float(), q=count, niter=3)
    axes = axes / sizes.sqrt()
    return axes / (heard.float() @ axes).var(0).mean().sqrt()


def pretrain(network: ConvNetwork, examples: Sequence[Example], steps: int, checkpoint: Path) -> None:
    """Each example's `heard` is the target here, already projected to the trunk's width."""
    fit(network, [Source(examples, 48)], Schedule(steps), checkpoint, _loss)


def _loss(network: Network, spectra: Tensor, heard: Tensor | None, targets: Tensor) -> Tensor:
    if heard is None or not isinstance(network, ConvNetwork):
        raise ValueError("pretraining needs a convolutional network and wav2vec 2.0's layers")
    return (network.coarse(network.trunk(spectra).relu()).float() - heard).square().mean()
