"""Agreement between our probabilities and the gold's outcomes, with the speaker as the unit.

Every measure is a function of a few sums over sites. So the measure without one speaker is the same
function of the sums less that speaker's, and a jackknife costs next to nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from lenite.analysis.arrays import Flags, Floats, Integers, ratio
from lenite.analysis.intervals.sampling_error import LEAST_SITES, Z

Measure = Callable[[Floats], Floats]
"""From sums along the last axis to a value, which is NaN where it is not defined."""

_OURS, _APPLIED, _THEIRS, _GOLD_APPLIED, _BOTH, _YES, _SAID, _SAID_YES, _P, _P_YES, _P_SQUARED = range(11)
TERMS = 11
_NO_SPREAD = 1e-9


class Estimate(NamedTuple):
    value: float | None
    low: float | None = None
    high: float | None = None


def site_terms(p: Floats, weight: Floats, gold: Floats, gold_weight: Floats, both: Floats) -> Floats:
    """A row for each site. `both` is its weight in the measures that need the two outcomes side by side."""
    said = p > 0.5
    paired = [both * term for term in (1, gold, said, said * gold, p, p * gold, p * p)]
    return np.stack([weight, weight * p, gold_weight, gold_weight * gold, *paired], axis=-1)


def sites(sums: Floats) -> Floats:
    return sums[..., _BOTH]


def rate(sums: Floats) -> Floats:
    return _share(sums[..., _APPLIED], sums[..., _OURS])


def gold_rate(sums: Floats) -> Floats:
    return _share(sums[..., _GOLD_APPLIED], sums[..., _THEIRS])


def difference(sums: Floats) -> Floats:
    return rate(sums) - gold_rate(sums)


def agreement(sums: Floats) -> Floats:
    return 1 - _mean(sums, _YES) - _mean(sums, _SAID) + 2 * _mean(sums, _SAID_YES)


def kappa(sums: Floats) -> Floats:
    """Where the gold never varies, kappa is 0 whatever we say, and so says nothing."""
    yes, said = _mean(sums, _YES), _mean(sums, _SAID)
    chance = yes * said + (1 - yes) * (1 - said)
    return np.where(_varies(sums), _share(agreement(sums) - chance, 1 - chance), np.nan)


def brier(sums: Floats) -> Floats:
    return _mean(sums, _P_SQUARED) - 2 * _mean(sums, _P_YES) + _mean(sums, _YES)


def slope(sums: Floats) -> Floats:
    """Of the gold's outcome on our probability, by least squares. Below 1, we are too sure."""
    p, yes = _mean(sums, _P), _mean(sums, _YES)
    fitted = _share(_mean(sums, _P_YES) - p * yes, _mean(sums, _P_SQUARED) - p * p)
    return np.where(_varies(sums), fitted, np.nan)


MEASURES: dict[str, tuple[Measure, float, float]] = {
    "rate": (rate, 0, 1),
    "gold_rate": (gold_rate, 0, 1),
    "difference": (difference, -1, 1),
    "agreement": (agreement, 0, 1),
    "kappa": (kappa, -1, 1),
    "brier": (brier, 0, 1),
    "slope": (slope, -np.inf, np.inf),
}
"""Each with the least and the most that it can be."""

# One site of each kind that there can be. With them, a perfect score on ten sites still has a margin.
_IMAGINED = site_terms(np.array([0.0, 0, 1, 1]), np.ones(4), np.array([0.0, 1, 0, 1]), np.ones(4), np.ones(4))


def by_speaker(terms: Floats, speaker: Integers, speakers: int) -> Floats:
    sums = np.zeros((speakers, terms.shape[1]))
    np.add.at(sums, speaker, terms)
    return sums


def measure_rule(terms: Floats, speaker_sums: Floats) -> dict[str, Estimate]:
    """An interval is the speakers' jackknife, but never narrower than independent sites would give."""
    speaker_sums = speaker_sums[speaker_sums.any(axis=1)]
    padded = speaker_sums.sum(axis=0) + _IMAGINED.sum(axis=0) / 2
    spread = terms.T @ terms + _IMAGINED.T @ _IMAGINED / 2
    step = 1e-6 * padded.max()
    found = {}
    for name, (measure, least, most) in MEASURES.items():
        value, low, high = found[name] = jackknife(measure, speaker_sums, least, most)
        if value is not None and low is not None and high is not None:
            gradient = (measure(padded + step * np.eye(TERMS)) - measure(padded - step * np.eye(TERMS))) / (
                2 * step
            )
            centre, margin = float(measure(padded)), Z * float(np.sqrt(max(gradient @ spread @ gradient, 0)))
            found[name] = Estimate(
                value, max(min(low, centre - margin), least), min(max(high, centre + margin), most)
            )
    return found


def jackknife(measure: Measure, speaker_sums: Floats, least: float, most: float) -> Estimate:
    """`speaker_sums` has a speaker on its first axis. There is no interval if the value rests on one of them."""
    total, count = speaker_sums.sum(axis=0), len(speaker_sums)
    value = float(np.clip(measure(total), least, most))
    if np.isnan(value):
        return Estimate(None)
    without = measure(total - speaker_sums)
    if count < 2 or np.isnan(without).any():
        return Estimate(value)
    margin = float(stdtrit(count - 1, 0.975) * np.sqrt((count - 1) * without.var()))
    return Estimate(value, max(value - margin, least), min(value + margin, most))


def correlation(sums: Floats) -> Floats:
    """Between the two rates, over the rules, which lie on the last axis but one."""
    ours, theirs = (r - r.mean(axis=-1, keepdims=True) for r in (rate(sums), gold_rate(sums)))
    return _share((ours * theirs).sum(axis=-1), np.sqrt((ours**2).sum(axis=-1) * (theirs**2).sum(axis=-1)))


def mean_of_first(sums: Floats) -> Floats:
    """For sums of a quantity and of ones."""
    return _share(sums[..., 0], sums[..., 1])


def _varies(sums: Floats) -> Flags:
    return np.minimum(sums[..., _YES], sums[..., _BOTH] - sums[..., _YES]) >= LEAST_SITES


def _mean(sums: Floats, term: int) -> Floats:
    return _share(sums[..., term], sums[..., _BOTH])


def _share(above: Floats, below: Floats) -> Floats:
    return ratio(above, np.where(below > _NO_SPREAD, below, 0), np.nan)
