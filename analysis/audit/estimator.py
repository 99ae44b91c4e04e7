"""The prediction-powered rate of one set of sites, with the speaker as the unit.

It is the power-tuned estimator of Angelopoulos, Duchi and Zrnic (2023), for a ratio, since a listener may find that
a site is not there, and with weights, since strata are not sampled alike.
"""

from typing import NamedTuple

import numpy as np
import scipy

from lenite.analysis.arrays import Floats, Integers
from lenite.analysis.intervals.wilson import Z, wilson

UNSEEN_ERRORS = 1.0
"""The model is taken to have made so many errors more, or a sample that shows none would prove it perfect."""

UNSEEN_LIKENESS = 0.1
"""A sample with one outcome throughout cannot show that speakers differ, so one speaker's sites are taken to
correlate by this much. It fades as the rarer outcome is seen."""

UNREACHED_ERROR = 0.1
"""The least standard error allowed for the model's rate at sites that no draw could have reached."""

_TINY = 1e-12


class Sites(NamedTuple):
    """One entry for each site."""

    speaker: Integers
    probability: Floats
    """The model's, that the rule applied. It must not depend on which sites were drawn."""

    weight: Floats
    """The model's probability that the site is there."""

    copies: Floats
    """How many sites it stands for: 1, unless a large study has been thinned."""

    inclusion: Floats
    """The probability of being coded. 0 where no draw could have reached it."""

    heard: Floats
    """1 where the listener found that the rule applied, or else 0. NaN where the site was not coded."""

    heard_weight: Floats
    """0 where the listener found no site, or else 1. Several listeners' answers are averaged."""


class Rate(NamedTuple):
    probability: float
    low: float
    high: float
    sampling_low: float
    sampling_high: float
    """Without the allowance for sites that no draw could have reached."""

    variance: float
    effective_sites: float
    freedom: float
    """Its degrees of freedom. This and the two above serve comparisons."""

    speakers: int
    """Those who count towards it."""

    reached: float
    """The share of the sites that the draws could have reached."""

    trust: float
    """The weight that the model's answers earned, from 0 to 1: the papers' lambda."""

    explained: float
    """The share of the variance among sites that they took away."""


class _Corrected(NamedTuple):
    probability: float
    errors: Floats
    """Each site's part in the estimate's error."""

    voice: Floats
    """Each site's share of the coded sample."""

    sites: float
    """How many are really there."""

    worth: float
    """How many independent sites, coded with no model, would say as much."""

    trust: float
    explained: float


def audited_rate(sites: Sites, model_error: float = 0.0) -> Rate | None:
    """None until the listener has found a site. For one speaker, the interval is of that speaker's rate.

    Sites that no draw could have reached keep the model's answers, whose standard error is `model_error`.
    """
    if not sites.heard_weight[~np.isnan(sites.heard)].any():
        return None
    reached = sites.inclusion > 0
    part = _corrected(Sites._make(column[reached] for column in sites))

    mass = sites.copies * sites.weight
    others = mass[~reached].sum()
    total = part.sites + others
    share = part.sites / total
    p = share * part.probability + mass[~reached] @ sites.probability[~reached] / total
    errors, voice = mass * (sites.probability - p) / total, mass / total
    errors[reached] = share * (part.errors + part.voice * (part.probability - p))
    voice[reached] = share * part.voice
    bias = mass[reached] @ (sites.probability[reached] - part.probability) / max(mass[reached].sum(), _TINY)
    allowance = (1 - share) * np.hypot(max(model_error, UNREACHED_ERROR), bias)

    speaker = np.unique(sites.speaker, return_inverse=True)[1]
    voice = np.bincount(speaker, voice)
    speakers = int((voice > 0).sum())
    moved = np.bincount(speaker, errors) / np.maximum(1 - voice, 0.01)  # a one-step jackknife
    by_speaker = moved @ moved * (1 - 1 / speakers)
    freedom = max(1 / (voice @ voice) - 1, 1)

    # Variances become numbers of independent sites, which still mean something at a rate of 0 or 1.
    worth = 1 / (share**2 / part.worth + others / total**2)
    margin = 0.5 / (worth + 1)
    spread = np.clip(p, margin, 1 - margin) * np.clip(1 - p, margin, 1 - margin)
    by_site = max(spread / worth, share**2 * part.probability * (1 - part.probability) / part.worth)
    if speakers > 1:
        alike = UNSEEN_LIKENESS / (1 + min(p, 1 - p) * worth)
        by_site *= 1 + alike * max(worth * voice @ voice - 1, 0)
    widened = by_speaker * (scipy.special.stdtrit(freedom, 0.975) / Z) ** 2
    low, high = _interval(p, spread / max(by_site, widened), worth)
    variance = max(by_site, by_speaker) + allowance**2
    wider = np.clip(p + np.hypot([p - low, high - p], Z * allowance) * [-1, 1], 0, 1)
    figures = np.array([p, *wider, low, high, variance, spread / variance, freedom])
    return Rate._make((*figures.tolist(), speakers, float(share), part.trust, part.explained))


def _corrected(sites: Sites) -> _Corrected:
    coded = ~np.isnan(sites.heard)
    there, inclusion = sites.heard_weight[coded], sites.inclusion[coded]
    share = 1 / inclusion / (1 / inclusion).sum()
    density = share @ there
    alone = share @ sites.heard[coded] / density

    # Each site's pull on the rate, as the listener heard it and as the model predicted it.
    pull = share * (sites.heard[coded] - alone * there) / density
    predicted = sites.weight * (sites.probability - alone) / density
    predicted -= np.average(predicted, weights=sites.copies)
    guess = share * (predicted[coded] - share @ predicted[coded])
    unseen = UNSEEN_ERRORS * (share @ share / density) ** 2
    trust = np.clip(pull @ guess / (guess @ guess + unseen), 0, 1)

    # A site's own answer must not tune its correction, or a small sample would be biased and flatter the model.
    again = 1 / np.maximum(1 - share, 0.5)
    apart = (pull @ guess - again * pull * guess) / np.maximum(
        guess @ guess + unseen - again * guess**2, unseen
    )
    own = trust + (1 - inclusion) * (apart.clip(0, 1) - trust)
    probability = np.clip(alone - own * share @ predicted[coded], 0, 1)

    # The error has a part from every site, by way of the model, and a part from the coded ones.
    left = pull - own * guess
    left -= share * left.sum()
    uneven = _uneven(sites, share)
    errors = trust * predicted * sites.copies / sites.copies.sum()
    errors[coded] += left * np.sqrt(uneven)
    plain = pull @ pull
    unheard = trust**2 * unseen * (1 - share @ inclusion)
    gain = plain / (errors @ errors + unheard) if plain > _TINY else 1 / uneven
    worth = min(density**2 / (share**2 @ there), there.sum())
    if plain > _TINY:
        worth = min(worth, alone * (1 - alone) / plain)
    voice = np.zeros(len(coded))
    voice[coded] = share * there / density
    explained = 1 - (left @ left + trust**2 * unseen) / plain if plain > _TINY else 0.0
    return _Corrected(
        probability, errors, voice, sites.copies.sum() * density, worth * gain, float(trust), float(explained)
    )


def _uneven(sites: Sites, share: Floats) -> float:
    """How much the sample understates the variance by having missed sites that were seldom drawn."""
    mean, inverse = np.average([sites.inclusion, 1 / sites.inclusion], axis=1, weights=sites.copies)
    return max(float(mean * inverse / (len(share) * share @ share)), 1.0)


def _interval(p: float, effective: float, sites: float) -> tuple[float, float]:
    """Wilson's, mended as by Brown, Cai and DasGupta (2001) where an outcome was seen three times or fewer."""
    low, high = map(float, wilson(np.array(p), np.array(effective)))
    if 0 < p * sites <= 3:
        low = min(low, scipy.special.gammaincinv(p * sites, 0.05) / sites)
    if 0 < (1 - p) * sites <= 3:
        high = max(high, 1 - scipy.special.gammaincinv((1 - p) * sites, 0.05) / sites)
    return low, high
