"""Standard errors and intervals, with the speaker as the unit."""

from dataclasses import dataclass

import numpy as np
import scipy

from lenite.analysis.arrays import Flags, Floats, Integers, Sparse, ratio, sparse
from lenite.analysis.em.cells import Cells
from lenite.analysis.em.fit import Fit
from lenite.analysis.intervals.information import Moments, SpeakerMoments, observed_blocks, scaled
from lenite.analysis.intervals.wilson import Z, wilson

LEAST_SITES = 0.5
"""Fewer expected sites than this are none."""

NO_INFORMATION = 1e-7
CONFOUNDED = 25
"""Rules cannot be told apart when not knowing the others multiplies the variance of one by this much."""


@dataclass(frozen=True)
class Uncertainty:
    """One entry for each parameter."""

    centre: Floats
    """The rate, kept half a site away from 0 and 1, where variances would vanish."""

    plain_sites: Floats
    """How many independent sites, heard for certain, would say as much as these do."""

    influence: Sparse
    """Speakers by parameters: how far the rate moves without that speaker, by a one-step jackknife."""

    speakers: Integers
    freedom: Floats
    hidden: Flags
    """Whether the rule makes no difference to anything that was heard."""

    twin: Integers
    """The parameter that it cannot be told apart from, or -1."""

    covariance: Sparse
    """Of the rules' log odds. This and each speaker's scores serve processes."""

    scores: Sparse

    @property
    def speaker_variance(self) -> Floats:
        return np.asarray(self.influence.power(2).sum(axis=0))

    @property
    def site_variance(self) -> Floats:
        return self.centre * (1 - self.centre) / self.plain_sites


def measure_uncertainty(cells: Cells, fit: Fit, found: SpeakerMoments) -> Uncertainty:
    """`found` is at the `centred` rates."""
    sites, count = fit.counts.sites, len(fit.p)
    centre = centred(fit.p, sites)
    total = found.sites.sum(axis=0)
    summed = Moments(found.missing.data, found.scores.sum(axis=0), total)
    inflation, hidden, twin = np.ones(count), np.zeros(count, dtype=bool), np.full(count, -1)
    entries: list[tuple[Floats, Integers, Integers]] = []
    for members, blocks in observed_blocks(summed, centre, cells.owner, np.ones(count, dtype=bool)):
        shares, axes = np.linalg.eigh(blocks)
        inverse = (axes / np.clip(np.abs(shares), NO_INFORMATION / 100, 1)[:, None, :]) @ axes.transpose(
            0, 2, 1
        )
        own = np.einsum("gii->gi", blocks)
        inflation[members] = np.einsum("gii->gi", inverse)
        hidden[members] = np.abs(own) < NO_INFORMATION
        twin[members] = _twins(members, inverse, own * inflation[members] > CONFOUNDED)
        size = members.shape[1]
        entries.append((inverse.ravel(), np.repeat(members, size), np.tile(members, size).ravel()))
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))

    share = scaled(found.sites, columns=ratio(np.ones(count), total, 0.0))
    scores = found.scores - scaled(share, columns=found.scores.sum(axis=0))
    scale = ratio(np.ones(count), np.sqrt(total * centre * (1 - centre)), 0.0)
    covariance = sparse((values * scale[rows] * scale[columns], (rows, columns)), shape=(count, count))
    moved = scaled(sparse(scores @ covariance), columns=centre * (1 - centre))
    plain_sites = np.maximum(sites, 1e-9) / inflation
    return Uncertainty(centre, plain_sites, *by_speaker(moved, found.sites), hidden, twin, covariance, scores)


def centred(p: Floats, sites: Floats) -> Floats:
    margin = 0.5 / (sites + 1)
    return np.clip(p, margin, 1 - margin)


def by_speaker(moved: Sparse, sites: Sparse) -> tuple[Sparse, Integers, Floats]:
    """`influence`, `speakers` and `freedom`, from how far each speaker's sites have moved each rate."""
    ones = np.ones(sites.shape[1])
    share = scaled(sites, columns=ratio(ones, sites.sum(axis=0), 0.0))
    speakers = np.maximum(np.asarray((sites >= LEAST_SITES / 2).sum(axis=0)), 1)
    leverage = share.copy()
    leverage.data = share.data / np.maximum(1 - share.data, 0.01)
    influence = scaled(sparse(moved + moved.multiply(leverage)), columns=np.sqrt(1 - 1 / speakers))
    return influence, speakers, np.maximum(ratio(ones, share.power(2).sum(axis=0), 1.0) - 1, 1)


def _twins(members: Integers, inverse: Floats, confounded: Flags) -> Integers:
    spread = np.sqrt(np.einsum("gii->gi", inverse))
    likeness = np.abs(inverse) / spread[:, None, :] * (1 - np.eye(members.shape[1]))
    return np.where(confounded, np.take_along_axis(members, likeness.argmax(axis=2), axis=1), -1)


def interval(p: Floats, doubt: Uncertainty) -> tuple[Floats, Floats]:
    """Wilson's interval, on as many independent sites as give the wider of the two margins of error."""
    by_speaker = doubt.speaker_variance * (scipy.special.stdtrit(doubt.freedom, 0.975) / Z) ** 2
    return wilson(p, doubt.centre * (1 - doubt.centre) / np.maximum(by_speaker, doubt.site_variance))
