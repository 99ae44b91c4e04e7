"""Fits the measurement that tells hh from hv, and corrects a teacher's labels by it."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from lenite.align.training.fitting import Example
from lenite.align.voicing import DOUBT, aspirations


def voicing_threshold(labelled: Sequence[Example], phones: Sequence[str]) -> float:
    """The dip that best parts the transcribers' hh from their hv."""
    voiceless, voiced = phones.index("hh"), phones.index("hv")
    tokens = [
        (dip, bool(example.targets[frames, voiced].sum() > example.targets[frames, voiceless].sum()))
        for example in labelled
        for frames, dip in _aspirations(example, phones)
    ]
    dips, labels = np.array(tokens).T
    thresholds = np.linspace(-6, 2, 81)
    errors = (expit((dips - thresholds[:, None]) / DOUBT) - labels) ** 2
    return round(float(thresholds[errors.sum(axis=1).argmin()]), 1)


def relabel_voicing(example: Example, phones: Sequence[str], threshold: float) -> None:
    voiceless, voiced = phones.index("hh"), phones.index("hv")
    for frames, dip in _aspirations(example, phones):
        targets = example.targets[frames]
        either = targets[:, voiceless] + targets[:, voiced]
        targets[:, voiced] = either * expit((dip - threshold) / DOUBT)
        targets[:, voiceless] = either - targets[:, voiced]


def _aspirations(example: Example, phones: Sequence[str]) -> list[tuple[slice, float]]:
    share = example.targets[:, [phones.index("hh"), phones.index("hv")]].sum(1).float().numpy()
    return list(aspirations(share, example.power, example.average))
