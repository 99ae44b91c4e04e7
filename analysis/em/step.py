"""One step of EM, which is `step.sql`."""

from typing import NamedTuple

import numpy as np

from lenite.analysis.arrays import Flags, Floats, fetch_columns, offer_columns, ratio
from lenite.analysis.em.cells import Cells
from lenite.analysis.em.tokens import share_out
from lenite.schema.statements import Connection, run_script, split_statements, sql_text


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
    derivations, surface_forms, recount = split_statements(sql_text(__package__, "step"))
    run_script(db, derivations, equal_shares=p is None)
    forms, prior = fetch_columns(db, surface_forms), np.ones(len(cells.cell_owner))
    prior[forms["cell"]] = forms["prior"]
    said, log_likelihood = share_out(cells.spans, prior, len(cells.groups))
    offer_columns(db, "em_said", **forms, tokens=said[forms["cell"]])
    rows, (applied, sites) = fetch_columns(db, recount), np.zeros((2, count))
    applied[rows["parameter_id"]], sites[rows["parameter_id"]] = rows["applied"], rows["sites"]
    return Counts(applied, sites, log_likelihood * active, cells.tokens * active)
