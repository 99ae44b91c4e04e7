"""The loop of EM, for all groups at once. Rates, held-out scores and a lexicon's weights all come from it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lenite.analysis.arrays import Flags, Floats
from lenite.analysis.em.cells import Cells
from lenite.analysis.em.newton import Newton
from lenite.analysis.em.pseudo_sites import pseudo_sites_for
from lenite.analysis.em.step import Counts, expected_counts
from lenite.analysis.em.tokens import of_groups
from lenite.analysis.intervals.information import Terms, sampled_tokens
from lenite.schema.records import Validation
from lenite.schema.statements import Connection

MOST_PASSES = 200
MANY_CANDIDATES = 2_000_000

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


def iterate(db: Connection, cells: Cells, p: Floats, update: Update, passes: int) -> tuple[Floats, Flags]:
    """The last probabilities, and whether each group converged."""
    active = np.ones(len(cells.groups), dtype=bool)
    for _ in range(passes):
        p, active = update(p, expected_counts(db, cells, p, active))
        if not active.any():
            break
        if not active.all():
            cells = replace(cells, spans=of_groups(cells.spans, active))
    return p, ~active


def run_em(
    db: Connection, cells: Cells, terms: Terms, start: Floats | None = None, ears: Sequence[Validation] = ()
) -> Fit:
    """The probabilities that make the tokens most likely, allowing for the error of the `ears` that scored them."""
    everyone = np.ones(len(cells.groups), dtype=bool)
    if not len(cells.owner):
        counts = expected_counts(db, cells, np.zeros(0), everyone)
        return Fit(
            np.zeros(0), counts, everyone, [(np.zeros(0), float(counts.log_likelihood.sum()))], np.zeros(0)
        )
    prior = pseudo_sites_for(db, cells, terms, ears)
    newton = Newton(cells, terms, sampled_tokens(cells), prior)
    if start is None:
        large = cells.candidates.sum() > MANY_CANDIDATES
        start = newton.rough_rates() if large else expected_counts(db, cells, None, everyone).rates(0.5)
    _, converged = iterate(db, cells, start, newton.update, 1 + MOST_PASSES)
    return Fit(newton.p, prior.without(newton.counts), converged, newton.history, prior.error)
