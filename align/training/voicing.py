"""Tells hh from hv by measurement, because a few dozen labelled tokens teach a network only their context.

Transcribers write hv when the voice does not stop: when the energy below 400 Hz never dips far.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import torch

from lenite.align.training.fitting import Example

_LOW_BANDS = 5
_DOUBT = 0.6  # nats of energy


def voicing_threshold(labelled: Sequence[Example], phones: Sequence[str]) -> float:
    """The dip that best parts the transcribers' hh from their hv."""
    tokens = [
        (dip, example.targets[frames, phones.index("hv")].mean().item() > 0.5)
        for example in labelled
        for frames, dip in _aspirations(example, phones)
    ]
    dips, voiced = np.array(tokens).T
    thresholds = np.linspace(-6, 2, 81)[:, None]
    errors = np.abs(1 / (1 + np.exp((thresholds - dips) / _DOUBT)) - voiced) ** 2
    return float(thresholds[errors.sum(axis=1).argmin(), 0])


def relabel_voicing(example: Example, phones: Sequence[str], threshold: float) -> None:
    voiceless, voiced = phones.index("hh"), phones.index("hv")
    for frames, dip in list(_aspirations(example, phones)):
        targets = example.targets[max(frames.start - 1, 0) : frames.stop + 1]
        either = targets[:, voiceless] + targets[:, voiced]
        targets[:, voiced] = either * torch.sigmoid(torch.tensor((dip - threshold) / _DOUBT))
        targets[:, voiceless] = either - targets[:, voiced]


def _aspirations(example: Example, phones: Sequence[str]) -> Iterator[tuple[slice, float]]:
    """The frames of each /h/, and its least low energy against that of the utterance's speech."""
    share = example.targets[:, [phones.index("hh"), phones.index("hv")]].sum(1).numpy()
    low = (example.power[:, :_LOW_BANDS].sum(1) / example.average[0, :_LOW_BANDS].sum() + 1e-9).log()
    for start, stop in (
        np.flatnonzero(np.diff(share > 0.4, prepend=False, append=False)).reshape(-1, 2).tolist()
    ):
        yield slice(start, stop), low[start:stop].min().item()
