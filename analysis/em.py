"""EM over the collapsed evidence, for all groups at once.

Every pass is the SQL step. Plain EM crawls where much is hidden, so each step is stretched by the observed
information, as in Newton's method. A step that would lower its group's likelihood is tried again shorter,
down to the plain EM step, which cannot.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lenite.analysis.arrays import Columns, Flags, Floats, fetch_columns, offer_columns, ratio
from lenite.analysis.evidence import Cells, statement
from lenite.analysis.information import Terms, Tokens, moments, observed_blocks, sampled_tokens
from lenite.schema.statements import Connection

MOST_PASSES = 200
FIRST_DAMPING, LEAST_DAMPING = 0.03, 1e-6
"""A step is at most 1 / damping times as long as plain EM's."""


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


def e_step(db: Connection, cells: Cells, ending: str, p: Floats | None, active: Flags) -> Iterator[Columns]:
    """Run posterior.sql with the named ending on each span. With no `p`, derivations get equal shares."""
    offer_columns(
        db,
        "em_rate",
        parameter_id=np.arange(len(cells.owner)),
        p=np.zeros(len(cells.owner)) if p is None else p,
    )
    offer_columns(db, "em_active", group_id=cells.groups[active])
    script = statement("posterior") + statement(ending)
    for first, end in cells.spans:
        yield fetch_columns(db, script, equal_shares=p is None, first=first, end=end)


def expected_counts(db: Connection, cells: Cells, p: Floats | None, active: Flags) -> Counts:
    counts = Counts(*np.zeros((2, len(cells.owner))), *np.zeros((2, len(cells.groups))))
    for rows in e_step(db, cells, "em_step", p, active):
        is_count = rows["is_count"]
        parameters, groups = rows["id"][is_count], np.searchsorted(cells.groups, rows["id"][~is_count])
        counts.applied[parameters] += rows["value"][is_count]
        counts.sites[parameters] += rows["sites"][is_count]
        counts.log_likelihood[groups] += rows["value"][~is_count]
        counts.tokens[groups] += rows["sites"][~is_count]
    return counts


def run_em(db: Connection, cells: Cells, terms: Terms, start: Floats | None = None) -> Fit:
    owner, active = cells.owner, np.ones(len(cells.groups), dtype=bool)
    if start is None:
        first = expected_counts(db, cells, None, active)
        start = np.clip(ratio(first.applied, first.sites, 0.5), 0, 1)
    p, counts = start, expected_counts(db, cells, start, active)
    history = [(p, float(counts.log_likelihood.sum()))]
    if not len(owner):
        return Fit(p, counts, active, history)
    tokens = sampled_tokens(db, cells, terms)
    damping = np.full(len(active), FIRST_DAMPING)
    for _ in range(MOST_PASSES):
        proposal, gain = _propose(cells, terms, tokens, p, counts, damping, active)
        active &= gain > 1e-9 + 2e-11 * np.abs(counts.log_likelihood)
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


def _propose(
    cells: Cells, terms: Terms, tokens: Tokens, p: Floats, counts: Counts, damping: Floats, active: Flags
) -> tuple[Floats, Floats]:
    """The next probabilities, and the log likelihood that each group has yet to gain."""
    plain = np.clip(ratio(counts.applied, counts.sites, p), 0, 1)
    variance = p * (1 - p)
    error = np.sqrt(ratio(variance, counts.sites, 0.0))
    pull = ratio(plain - p, error, 0.0)
    step, gain = np.zeros(len(p)), np.zeros(len(active))
    for members, blocks in observed_blocks(moments(terms, tokens, p), p, cells.owner, active[cells.owner]):
        groups = cells.owner[members[:, 0]]
        shares, axes = np.linalg.eigh(blocks)
        along = np.einsum("gij,gi->gj", axes, pull[members])
        gain[groups] = (along**2 / np.clip(np.abs(shares), LEAST_DAMPING, 1)).sum(axis=1) / 2
        step[members] = np.einsum(
            "gij,gj->gi", axes, along / np.clip(np.abs(shares), damping[groups, None], 1)
        )
    # EM can never leave 0 or 1, so only EM itself may reach them.
    return np.clip(p + step * error, plain / 100, 1 - (1 - plain) / 100), gain
