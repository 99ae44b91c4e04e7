"""Fits the threshold of the measurement that tells hh from hv."""

from collections.abc import Sequence

import numpy as np

from lenite.align.audio.sound_files import FRAME_MS
from lenite.align.model.periodicity import periodicity
from lenite.align.training.clips import Clip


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


def _frame(seconds: float) -> int:
    return round(seconds * 1000 / FRAME_MS)
