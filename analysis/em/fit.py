"""The loop of EM, for all groups at once. Rates, held-out scores and a lexicon's weights all come from it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lenite.analysis.arrays import Flags, Floats
from lenite.analysis.em.cells import Cells
from lenite.analysis.em.newton import Newton
from lenite.analysis.em.pseudo_sites import PseudoSites
from lenite.analysis.em.step import Counts, expected_counts

MOST_PASSES = 200
MANY_CANDIDATES = 2_000_000

Step = Callable[[Cells, Floats | None, Flags], Counts]
"""From probabilities to their expected counts, in the groups that are not done."""

Update = Callable[[Floats, Counts], tuple[Floats, Flags]]
"""From probabilities and their expected counts to the next probabilities, and the groups that are not done."""


class Fit(NamedTuple):
    p: Floats
    counts: Counts
    converged: Flags
    """For each group."""

    history: list[tuple[Floats, float]]
    """The probabilities and the total log likelihood after each pass that moved."""

    lean_error: Floats
    """The standard error that each probability would have from miscalibrated scores alone."""


def iterate(
    cells: Cells, p: Floats, update: Update, passes: int, step: Step = expected_counts
) -> tuple[Floats, Flags]:
    """The last probabilities, and whether each group converged."""
    active = np.ones(len(cells.groups), dtype=bool)
    for _ in range(passes):
        p, active = update(p, step(cells, p, active))
        if not active.any():
            break
    return p, ~active


def run_em(
    cells: Cells, prior: PseudoSites, start: Floats | None = None, step: Step = expected_counts
) -> Fit:
    """The probabilities that make the tokens most likely, with the `prior` that allows for the ear's error."""
    everyone, none = np.ones(len(cells.groups), dtype=bool), np.zeros(0)
    if not len(cells.owner):
        counts = expected_counts(cells, none, everyone)
        return Fit(none, counts, everyone, [(none, float(counts.log_likelihood.sum()))], none)
    newton = Newton(cells, prior)
    if start is None:
        large = cells.candidates.sum() > MANY_CANDIDATES
        start = newton.rough_rates() if large else step(cells, None, everyone).rates(0.5)
    _, converged = iterate(cells, start, newton.update, 1 + MOST_PASSES, step)
    return Fit(newton.p, prior.without(newton.counts), converged, newton.history, prior.error)
