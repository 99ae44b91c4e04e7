"""Fits the measurement that tells hh from hv: its threshold, and how each fault of a recording moves it."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from lenite.align.audio.quality import measure
from lenite.align.audio.sound_files import FRAME_MS
from lenite.align.model.conditions import FAULTS, faults
from lenite.align.model.periodicity import periodicity, voicing_cues
from lenite.align.training.clips import Clip
from lenite.align.tuning import TUNING

_SPREADS = np.array([1.0, 8.0, 0.4])  # of the prior on the change in each cue's weight


def voicing_threshold(labelled: Sequence[Clip]) -> float:
    """Midway between the transcribers' hh and their hv. The cut with the fewest errors hangs on one or two tokens."""
    tokens = [
        (periodicity(clip.samples, np.arange(_frame(start), _frame(end))).mean(), label == "hv")
        for clip in labelled
        for start, end, label in clip.phones
        if label in ("hh", "hv") and _frame(start) < _frame(end)
    ]
    measured, voiced = np.array(tokens).T
    return round(float(measured[voiced == 0].mean() + measured[voiced == 1].mean()) / 2, 2)


def voicing_corrections(
    clips: Iterable[tuple[Sequence[Clip], NDArray[np.float32]]], threshold: float
) -> dict[str, list[float]]:
    """From copies of clips, each with its frames' shares of /h/. The first copy, as recorded, gives the answer."""
    rows, plain, voiced = [], [], []
    for copies, shares in clips:
        cues = [voicing_cues(copy.samples, copy.power.numpy(), shares, threshold)[2] for copy in copies]
        for copy, own in zip(copies, cues, strict=True):
            sizes = [*faults(measure(copy.samples, copy.power.numpy())).values()]
            rows.append(np.kron(sizes, own * _SPREADS))
            plain.append(TUNING.voicing.slope * own[:, 1])
            voiced.append(expit(TUNING.voicing.slope * cues[0][:, 1]))
    design, offset, wanted = map(np.concatenate, (rows, plain, voiced))

    def objective(weights: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        odds = offset + design @ weights
        surprise = np.logaddexp(0, odds).sum() - wanted @ odds
        return surprise + weights @ weights / 2, (expit(odds) - wanted) @ design + weights

    weights = minimize(objective, np.zeros(design.shape[1]), jac=True).x.reshape(len(FAULTS), -1)
    return dict(zip(FAULTS, (weights * _SPREADS).round(3).tolist(), strict=True))


def _frame(seconds: float) -> int:
    return round(seconds * 1000 / FRAME_MS)
