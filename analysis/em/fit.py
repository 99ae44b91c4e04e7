"""EM over the collapsed evidence, for all groups at once.

Every pass is the SQL step. Plain EM crawls where much is hidden, so each step is stretched by the observed
information, as in Newton's method. A step that would lower its group's likelihood is tried again shorter,
down to the plain EM step, which cannot.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lenite.analysis.arrays import Flags, Floats, fetch_columns, offer_columns, ratio
from lenite.analysis.em.collapse import Cells, statement
from lenite.analysis.intervals.information import (
    Moments,
    Terms,
    Tokens,
    moments,
    observed_blocks,
    sampled_tokens,
)
from lenite.schema.statements import Connection, run_script

MOST_PASSES = 200
ROUGH_STEPS = 4
TOLERANCE = 1e-9
"""A group has converged when it has less log likelihood than this left to gain for each token."""

FIRST_DAMPING, LEAST_DAMPING = 0.03, 1e-6
"""A step is at most 1 / damping times as long as plain EM's."""

_LIKELIHOODS = """
    SELECT group_id, sum(log_likelihood) AS log_likelihood, sum(tokens) AS tokens
    FROM em_sum WHERE group_id IS NOT NULL GROUP BY ALL"""


class Counts(NamedTuple):
    applied: Floats
    sites: Floats
    log_likelihood: Floats
    """This and `tokens` are for each group."""
    tokens: Floats


@dataclass(frozen=True)
class Fit:
    p: Floats
    counts: Counts
    converged: Flags
    """For each group."""

    history: list[tuple[Floats, float]]
    """The probabilities and the total log likelihood after each pass that moved."""


def set_priors(db: Connection, cells: Cells, p: Floats | None, active: Flags) -> None:
    """With no `p`, a surface form's derivations get equal shares, as in the paper's first pass."""
    count = len(cells.owner)
    offer_columns(
        db, "em_rate", parameter_id=np.arange(count, dtype=np.int32), p=np.zeros(count) if p is None else p
    )
    offer_columns(db, "em_active", group_id=cells.groups[active])
    run_script(db, statement("priors"), equal_shares=p is None)


def expected_counts(db: Connection, cells: Cells, p: Floats | None, active: Flags) -> Counts:
    """One pass over the active groups' tokens. The other groups' counts are left at 0."""
    set_priors(db, cells, p, active)
    for first, end in cells.spans:
        run_script(db, statement("e_step"), first=first, end=end)
    counts = Counts(*np.zeros((2, len(cells.owner))), *np.zeros((2, len(cells.groups))))
    rows = fetch_columns(db, statement("m_step"))
    counts.applied[rows["parameter_id"]], counts.sites[rows["parameter_id"]] = rows["applied"], rows["sites"]
    rows = fetch_columns(db, _LIKELIHOODS)
    groups = np.searchsorted(cells.groups, rows["group_id"])
    counts.log_likelihood[groups], counts.tokens[groups] = rows["log_likelihood"], rows["tokens"]
    return counts


def run_em(db: Connection, cells: Cells, terms: Terms, start: Floats | None = None) -> Fit:
    owner, active = cells.owner, np.ones(len(cells.groups), dtype=bool)
    if not len(owner):
        counts = expected_counts(db, cells, np.zeros(0), active)
        return Fit(np.zeros(0), counts, active, [(np.zeros(0), float(counts.log_likelihood.sum()))])
    tokens = sampled_tokens(db, cells, terms)
    if start is None and len(cells.spans) > 1:
        start = _rough_rates(cells, terms, tokens)
    elif start is None:
        first = expected_counts(db, cells, None, active)
        start = np.clip(ratio(first.applied, first.sites, 0.5), 0, 1)
    p, counts = start, expected_counts(db, cells, start, active)
    history = [(p, float(counts.log_likelihood.sum()))]
    damping = np.full(len(active), FIRST_DAMPING)
    for _ in range(MOST_PASSES):
        proposal, gain = _propose(
            cells, moments(terms, tokens, p), p, counts.applied, counts.sites, damping, active
        )
        active &= gain > TOLERANCE * (1 + counts.tokens)
        if not active.any():
            break
        if not active.all():
            tokens = tokens.among(active[terms.cell_group])
        tried = expected_counts(db, cells, proposal, active)
        better = active & (tried.log_likelihood > counts.log_likelihood)
        active &= better | (damping < 1)  # Plain EM gains nothing only at the maximum.
        damping = np.where(
            better, np.maximum(damping / 10, LEAST_DAMPING), np.minimum(30 * damping + 0.01, 1)
        )
        p = np.where(better[owner], proposal, p)
        counts = Counts(
            np.where(better[owner], tried.applied, counts.applied),
            np.where(better[owner], tried.sites, counts.sites),
            np.where(better, tried.log_likelihood, counts.log_likelihood),
            counts.tokens,
        )
        if better.any():
            history.append((p, float(counts.log_likelihood.sum())))
    return Fit(p, counts, ~active, history)


def _rough_rates(cells: Cells, terms: Terms, sample: Tokens) -> Floats:
    """A start from the sample alone, which spares a large study its first few passes."""
    p, groups = np.full(len(cells.owner), 0.5), len(cells.groups)
    for _ in range(ROUGH_STEPS):
        found = moments(terms, sample, p)
        sites = found.sites.sum(axis=0)
        applied = found.scores.sum(axis=0) + sites * p
        p = _propose(cells, found, p, applied, sites, np.full(groups, 0.2), np.ones(groups, dtype=bool))[0]
        p = p.clip(0.001, 0.999)
    return p


def _propose(
    cells: Cells, found: Moments, p: Floats, applied: Floats, sites: Floats, damping: Floats, active: Flags
) -> tuple[Floats, Floats]:
    """The next probabilities, and the log likelihood that each group has yet to gain."""
    plain = np.clip(ratio(applied, sites, p), 0, 1)
    error = np.sqrt(ratio(p * (1 - p), sites, 0.0))
    pull = ratio(plain - p, error, 0.0)
    step, gain = np.zeros(len(p)), np.zeros(len(active))
    for members, blocks in observed_blocks(found, p, cells.owner, active[cells.owner]):
        groups = cells.owner[members[:, 0]]
        shares, axes = np.linalg.eigh(blocks)
        along = np.einsum("gij,gi->gj", axes, pull[members])
        gain[groups] = (along**2 / np.clip(np.abs(shares), LEAST_DAMPING, 1)).sum(axis=1) / 2
        step[members] = np.einsum(
            "gij,gj->gi", axes, along / np.clip(np.abs(shares), damping[groups, None], 1)
        )
    # EM can never leave 0 or 1, so only EM itself may reach them.
    return np.clip(p + step * error, plain / 100, 1 - (1 - plain) / 100), gain
