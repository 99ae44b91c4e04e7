"""One step of EM, which is `step.sql`."""

from typing import NamedTuple

import numpy as np

from lenite.analysis.arrays import Flags, Floats, fetch_columns, offer_columns, ratio
from lenite.analysis.em.collapse import Cells
from lenite.schema.statements import Connection, sql_text


class Counts(NamedTuple):
    applied: Floats
    sites: Floats
    log_likelihood: Floats
    """This and `tokens` are for each group."""
    tokens: Floats

    def rates(self, otherwise: Floats | float) -> Floats:
        return np.clip(ratio(self.applied, self.sites, otherwise), 0, 1)


def expected_counts(db: Connection, cells: Cells, p: Floats | None, active: Flags) -> Counts:
    """The inactive groups' counts are left at 0. With no `p`, a surface form's derivations get equal shares."""
    count = len(cells.owner)
    numbers = np.arange(count, dtype=np.int32)
    offer_columns(db, "em_rate", parameter_id=numbers, p=np.zeros(count) if p is None else p)
    offer_columns(db, "em_active", group_id=cells.groups[active])
    rows = fetch_columns(db, sql_text(__package__, "step"), equal_shares=p is None)
    counts = Counts(*np.zeros((2, count)), *np.zeros((2, len(cells.groups))))
    own = rows["is_parameter"]
    parameters, groups = rows["id"][own], np.searchsorted(cells.groups, rows["id"][~own])
    counts.applied[parameters], counts.sites[parameters] = rows["applied"][own], rows["sites"][own]
    counts.log_likelihood[groups], counts.tokens[groups] = rows["log_likelihood"][~own], rows["tokens"][~own]
    return counts
