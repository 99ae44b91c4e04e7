"""Judging a search on speakers that it did not see."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from lenite.analysis.arrays import Flags, Floats, Integers
from lenite.analysis.discovery.likelihood import FOLDS, log_gain, smoothed
from lenite.analysis.discovery.search import CHANGED, SITES, Space, baseline, best_region, rows_of


class HeldOut(NamedTuple):
    gain: float  # in bits
    rows: list[Flags]  # for each fold, those of the rule that was found without it


def folds_of(inside: Flags) -> Integers:
    """Deals the units out in turn, those inside a group apart from the others."""
    return np.where(inside, inside.cumsum() - 1, (~inside).cumsum() - 1) % FOLDS


def cross_validate(space: Space, counts: Floats) -> HeldOut:
    """`counts` has a fold on its first axis. The whole search is run again without each fold."""
    gain, chosen = 0.0, []
    for test in counts:
        train = counts.sum(axis=0) - test
        rows = rows_of(best_region(space, train), space)
        learnt, seen = train[rows].sum(axis=0), test[rows].sum(axis=0)
        base = baseline(learnt, space.contrasting)
        rate = np.maximum(smoothed(learnt[CHANGED], learnt[SITES]), base) if learnt[CHANGED] else base
        gain += float(log_gain(seen[CHANGED], seen[SITES], rate, base))
        chosen.append(rows)
    return HeldOut(gain / np.log(2), chosen)


def p_value(changed: Floats, sites: Floats, inside: Flags) -> float:
    """Welch's one-sided test that the speakers inside have the higher rate. Arrays have an entry for each."""
    rates, variances, freedoms = [], [], []
    for side in (inside & (sites > 0), ~inside & (sites > 0)):
        k, n, count = changed[side], sites[side], int(side.sum())
        if count < 2:
            return 1.0
        centre = smoothed(k.sum(), n.sum())
        by_speaker = (count - 1) * ((k.sum() - k) / (n.sum() - n)).var()
        rates.append(k.sum() / n.sum())
        variances.append(max(by_speaker, centre * (1 - centre) / n.sum()))
        freedoms.append(count - 1)
    freedom = sum(variances) ** 2 / sum(v**2 / f for v, f in zip(variances, freedoms, strict=True))
    return float(stdtr(freedom, (rates[1] - rates[0]) / np.sqrt(sum(variances))))
