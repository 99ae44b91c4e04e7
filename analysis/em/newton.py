"""Stretching EM's steps by the observed information, as in Newton's method, since plain EM crawls where much is hidden.

A step that would lower its group's likelihood is tried again shorter, down to the plain EM step, which cannot.
"""

import numpy as np

from lenite.analysis.arrays import Flags, Floats, ratio
from lenite.analysis.em.cells import Cells
from lenite.analysis.em.pseudo_sites import PseudoSites
from lenite.analysis.em.step import Counts
from lenite.analysis.intervals.information import Moments, moments, observed_blocks, steering_sample

ROUGH_STEPS = 4
TOLERANCE = 1e-9
"""A group has converged when it has less log likelihood than this left to gain for each token."""

FIRST_DAMPING, LEAST_DAMPING = 0.03, 1e-6
"""A step is at most 1 / damping times as long as plain EM's."""

NEAR = 0.02
"""In log odds."""


class Newton:
    """Keeps each group's best probabilities so far in `p`, with their `counts`, in which are the pseudo-sites."""

    p: Floats
    counts: Counts

    def __init__(self, cells: Cells, prior: PseudoSites) -> None:
        self.cells, self.owner, self.prior = cells, cells.owner, prior
        self.active = np.ones(len(cells.groups), dtype=bool)
        self.damping = np.full(len(cells.groups), FIRST_DAMPING)
        self.curvature: tuple[Floats, Moments] | None = None
        self.history: list[tuple[Floats, float]] = []

    def update(self, p: Floats, counts: Counts) -> tuple[Floats, Flags]:
        counts = self.prior.with_counts(counts, p, self.owner)
        if not self.history:
            self._keep(p, counts)
        else:
            self._judge(p, counts)
        proposal, gain = self._propose(self.p, self.counts, self.damping)
        self.active &= gain > TOLERANCE * (1 + self.counts.tokens)
        return proposal, self.active

    def rough_rates(self) -> Floats:
        """A start from the sample alone, which spares a large study its first few passes."""
        p, unknown = np.full(len(self.owner), 0.5), np.zeros(len(self.active))
        for _ in range(ROUGH_STEPS):
            found = self._moments(p)
            self.curvature = p, found
            counts = Counts(found.scores + found.sites * p, found.sites, unknown, unknown)
            p = self._propose(p, counts, np.full(len(self.active), 0.2))[0].clip(0.001, 0.999)
        return p

    def _moments(self, p: Floats) -> Moments:
        return self.prior.with_moments(moments(self.cells, p, steering_sample(self.cells) * self.active), p)

    def _curvature_near(self, p: Floats) -> tuple[Floats, Moments]:
        """It costs more than a pass, and the last few steps hardly change it."""
        if (
            self.curvature is None
            or (np.abs(p - self.curvature[0]) > NEAR * p * (1 - p))[self.active[self.owner]].any()
        ):
            self.curvature = p, self._moments(p)
        return self.curvature

    def _keep(self, p: Floats, counts: Counts) -> None:
        self.p, self.counts = p, counts
        self.history.append((p, float(counts.log_likelihood.sum())))

    def _judge(self, p: Floats, tried: Counts) -> None:
        """A group that gained keeps the step and grows bolder. One that lost will try a shorter."""
        better, damping = self.active & (tried.log_likelihood > self.counts.log_likelihood), self.damping
        self.active &= better | (damping < 1)  # Plain EM gains nothing only at the maximum.
        self.damping = np.where(
            better, np.maximum(damping / 10, LEAST_DAMPING), np.minimum(30 * damping + 0.01, 1)
        )
        if better.any():
            own = better[self.owner]
            counts = map(np.where, (own, own, better, better), tried, self.counts)
            self._keep(np.where(own, p, self.p), Counts(*counts))

    def _propose(self, p: Floats, counts: Counts, damping: Floats) -> tuple[Floats, Floats]:
        """The next probabilities, and the log likelihood that each group has yet to gain."""
        plain = counts.rates(p)
        error = np.sqrt(ratio(p * (1 - p), counts.sites, 0.0))
        pull = ratio(plain - p, error, 0.0)
        step, gain = np.zeros(len(p)), np.zeros(len(self.active))
        near, found = self._curvature_near(p)
        for members, blocks in observed_blocks(found, near, self.owner, self.active[self.owner]):
            groups = self.owner[members[:, 0]]
            shares, axes = np.linalg.eigh(blocks)
            along = np.einsum("gij,gi->gj", axes, pull[members])
            gain[groups] = (along**2 / np.clip(np.abs(shares), LEAST_DAMPING, 1)).sum(axis=1) / 2
            step[members] = np.einsum(
                "gij,gj->gi", axes, along / np.clip(np.abs(shares), damping[groups, None], 1)
            )
        # EM can never leave 0 or 1, so only EM itself may reach them.
        return np.clip(p + step * error, plain / 100, 1 - (1 - plain) / 100), gain
