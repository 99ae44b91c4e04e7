"""Scoring a rate on counts that it was not fitted to."""

import numpy as np

from lenite.analysis.arrays import Floats

FOLDS = 5
_TINY = 1e-300


def smoothed(changed: Floats, sites: Floats) -> Floats:
    return (changed + 0.5) / (sites + 1)


def log_gain(changed: Floats, sites: Floats, rate: Floats, base: Floats) -> Floats:
    """How much likelier the counts are at `rate` than at `base`, in nats."""
    unchanged = np.maximum(sites - changed, 0)
    return changed * np.log(rate / base + _TINY) + unchanged * np.log((1 - rate) / (1 - base) + _TINY)
