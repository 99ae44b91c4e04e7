"""Seeded sites with a known truth, an ear that is wrong in a known way, and a listener who is right.

Tests and benchmarks of the audit share it. No study is made: these are the arrays that the estimator takes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit

from lenite.analysis.audit.design import choose
from lenite.analysis.audit.estimator import Sites

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(41)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


@dataclass(frozen=True, kw_only=True)
class Group:
    rate: float = 0.5
    """Among all possible speakers."""
    speakers: int = 25
    sites: int = 80
    """For each speaker, on average."""
    speaker_spread: float = 0.5
    """In log odds. So is `ear_spread`, by which the ear is wrong for each voice."""
    ear_spread: float = 0.3
    talk_spread: float = 0.3
    clarity: float = 1.7
    """Standard deviations between the two sounds. 1.7 gives a kappa of 0.6 at a rate of one half."""
    shift: float = 0.0
    """By how much the model's mean is too high."""
    absent: float = 0.0
    """The share of sites that an earlier rule took away, which the model hears as badly."""


def population(group):
    """A function from a random generator to new speakers' sites, with every one coded."""
    odds = brentq(lambda x: _WEIGHTS @ expit(x + group.speaker_spread * _NODES) - group.rate, -20, 20)

    def evidence(truth, random):
        return group.clarity * (group.clarity * (truth - 0.5) + random.normal(size=len(truth)))

    random = np.random.default_rng(0)
    typical = evidence(random.random(50_000) < group.rate, random) + random.normal(
        0, group.ear_spread, 50_000
    )
    lean = brentq(lambda x: expit(typical + x).mean() - group.rate - group.shift, -60, 60)

    def sites(random):
        talk = np.exp(random.normal(0, group.talk_spread, group.speakers))
        speaker = np.repeat(np.arange(group.speakers), np.ceil(group.sites * talk / talk.mean()).astype(int))
        own = random.normal(0, [[group.speaker_spread], [group.ear_spread]], (2, group.speakers))[:, speaker]
        applied = random.random(len(speaker)) < expit(odds + own[0])
        there = random.random(len(speaker)) >= group.absent
        weight = expit(evidence(there, random) - logit(group.absent) - 1) if group.absent else there * 1.0
        probability = expit(evidence(applied, random) + own[1] + lean)
        ones = np.ones(len(speaker))
        return Sites(speaker, probability, weight, ones, ones, applied * there * 1.0, there * 1.0)

    return sites


def sampled(sites, count, random):
    """With only a draw of so many coded."""
    inclusion = np.full(len(sites.speaker), count / len(sites.speaker))
    drawn = choose(count, inclusion, sites.speaker * 0, sites.speaker, random)
    heard = np.full(len(inclusion), np.nan)
    heard[drawn] = sites.heard[drawn]
    return sites._replace(inclusion=inclusion, heard=heard)


def without_model(sites):
    return sites._replace(probability=sites.probability * 0, weight=sites.weight * 0)


def independent(seed, coded=400, others=4000):
    """The papers' setting: each site has a speaker of its own, and the first are coded."""
    random, ones = np.random.default_rng(seed), np.ones(coded + others)
    applied = (random.random(len(ones)) < 0.4) * 1.0
    probability = expit(1.7 * (1.7 * (applied - 0.5) + random.normal(size=len(ones))) + 0.7)
    heard = np.where(np.arange(len(ones)) < coded, applied, np.nan)
    return Sites(np.arange(len(ones)), probability, ones, ones, ones * coded / len(ones), heard, ones)
