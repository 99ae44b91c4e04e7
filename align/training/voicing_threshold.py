"""Fits the measurement that tells hh from hv: its threshold, and how each fault of a recording masks it."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.optimize import minimize
from scipy.special import expit

from lenite.align.audio.quality import measure
from lenite.align.audio.sound_files import FRAME_MS
from lenite.align.model.acoustic_model import FrameScores
from lenite.align.model.conditions import FAULTS, faults
from lenite.align.model.periodicity import periodicity, voicing_cues, voicing_odds
from lenite.align.training.clips import Clip, Scored
from lenite.rules import FEATURES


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


def fit_masking(
    clips: Iterable[Sequence[Scored]], phones: Sequence[str], threshold: float
) -> dict[str, list[float]]:
    """From copies of clips, with the network's own scores. The first copy, as recorded, gives the answer."""
    cues, sizes, voiced = [], [], []
    for copies in clips:
        shares = _shares_of_h(copies[0].scores, phones)
        found = [voicing_cues(scores, clip.samples, phones, shares)[2] for clip, scores in copies]
        for (clip, _), own in zip(copies, found, strict=True):
            cues.append(own)
            sizes += [[*faults(measure(clip.samples, clip.power.numpy())).values()]] * len(own)
            voiced.append(expit(voicing_odds(found[0], threshold, (0, 0))))
    measured, faulty, wanted = np.concatenate(cues), np.array(sizes), np.concatenate(voiced)

    def objective(weights: NDArray[np.float64]) -> float:
        odds = voicing_odds(measured, threshold, faulty @ weights.reshape(-1, 2))
        return float(np.logaddexp(0, odds).sum() - wanted @ odds + weights @ weights / 2)

    bounds = [(0, None), (None, None)] * len(FAULTS)
    weights = minimize(objective, np.zeros(len(bounds)), bounds=bounds).x
    return dict(zip(FAULTS, weights.reshape(-1, 2).round(3).tolist(), strict=True))


def _shares_of_h(scores: FrameScores, phones: Sequence[str]) -> NDArray[np.float32]:
    """Of clear ones after a voiced sound. Elsewhere the network would be right from the context alone."""
    posteriors = np.exp(scores[:, : len(phones)])
    shares: NDArray[np.float32] = posteriors[:, np.isin(phones, ["hh", "hv"])].sum(1)
    voiced = posteriors[:, np.isin(phones, list(FEATURES["voice"]))].sum(1)
    runs, _ = ndimage.label(shares > 0.5)
    starts = np.flatnonzero(np.diff(runs, prepend=0) > 0)
    return shares * np.isin(runs, runs[starts[voiced[starts - 2] > 0.6]])


def _frame(seconds: float) -> int:
    return round(seconds * 1000 / FRAME_MS)
