"""One step of EM: in SQL for one group, and compiled for any groups and levels."""

from typing import NamedTuple

import numpy as np
import polars as pl

from lenite.analysis.arrays import Flags, Floats, Integers, fetch_columns, offer_columns, ratio
from lenite.analysis.em.cells import Cells, Question, Wanted, sum_over_cells
from lenite.schema.statements import Connection, query, run_script, split_statements, sql_text


class Counts(NamedTuple):
    applied: Floats
    sites: Floats
    log_likelihood: Floats
    """This and `tokens` are for each group."""
    tokens: Floats

    def rates(self, otherwise: Floats | float) -> Floats:
        return np.clip(ratio(self.applied, self.sites, otherwise), 0, 1)


def expected_counts(cells: Cells, p: Floats | None, one_in: Flags | Integers) -> Counts:
    """From one token in so many of each group, or from none. With no `p`, a variant's terms get equal shares."""
    if p is None:
        rivals = np.diff(cells.terms.first_term)
        cells = cells._replace(terms=cells.terms._replace(weight=np.repeat(1 / rivals, rivals)))
    chance = np.ones(2 * len(cells.owner)) if p is None else cells.chances(p)
    asked = Question(Wanted.COUNTS, one_in.astype(int), chance)
    tags, log_likelihood, _ = sum_over_cells(cells, asked, (len(chance), len(one_in), 0))
    return Counts(tags[1::2], tags[::2] + tags[1::2], log_likelihood, cells.tokens * (one_in > 0))


class SqlStep:
    """The same by `step.sql`, for one group with no levels."""

    def __init__(self, db: Connection) -> None:
        self.db = db
        self.shared_by: Floats | None = None
        """The probabilities that the tables `em_prior` and `em_said` are from."""

    def __call__(self, cells: Cells, p: Floats | None, active: Flags) -> Counts:
        log_likelihood = self._share_out(cells, p)
        rows, (applied, sites) = fetch_columns(self.db, _statements()[2]), np.zeros((2, len(cells.owner)))
        at = np.searchsorted(cells.parameters["rule_id"].to_numpy(), rows["rule_id"])
        applied[at], sites[at] = rows["applied"], rows["sites"]
        return Counts(applied, sites, log_likelihood, cells.tokens)

    def surface_counts(self, cells: Cells, p: Floats) -> pl.DataFrame:
        if self.shared_by is None or (self.shared_by != p).any():
            self._share_out(cells, p)
        return query(self.db, sql_text(__package__, "surface_counts"))

    def _share_out(self, cells: Cells, p: Floats | None) -> Floats:
        prior, self.shared_by = variant_priors(self.db, cells, p), p
        weight = np.ones(len(prior)) if p is None else prior
        asked = Question(Wanted.SAID, np.ones(1, int), weight)
        said, log_likelihood, _ = sum_over_cells(cells, asked, (len(prior), 1, 0))
        heard = np.flatnonzero(said).astype(np.int32)
        offer_columns(self.db, "em_said", variant_id=heard, prior=prior[heard], tokens=(said * weight)[heard])
        return log_likelihood


def variant_priors(db: Connection, cells: Cells, p: Floats | None) -> Floats:
    """For one group with no levels. A rule that has no site there is an even chance."""
    rules = cells.kinds["rule_id"].to_numpy()
    rates = np.full(len(rules), 0.5)
    rates[cells.layout.kind] = 0.5 if p is None else p
    offer_columns(db, "em_rate", rule_id=rules, p=rates)
    run_script(db, _statements()[0], equal_shares=p is None)
    rows = fetch_columns(db, _statements()[1])
    return np.bincount(rows["variant_id"], rows["prior"]).astype(float)


def _statements() -> list[str]:
    return split_statements(sql_text(__package__, "step"))
