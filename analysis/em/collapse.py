"""Collapsing a study's tokens into the temporary tables that EM runs on."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
import polars as pl

from lenite.analysis.arrays import Integers, fetch_columns, offer_columns
from lenite.analysis.groups.axes import EVERYONE, Grouping, site_level_sql, token_group_sql
from lenite.schema.statements import Connection, query, run_script, scalar, sql_text

Evidence = Literal["hard", "soft"]
CANDIDATES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Cells:
    """The layout of the collapsed evidence. Parameters are in the order of their groups."""

    groups: Integers
    """Each group's code."""

    candidates: Integers
    """How many candidates each group's doubtful tokens have."""

    parameters: pl.DataFrame
    """Columns `group_id`, `rule_id` and `level`."""

    owner: Integers
    """For each parameter, its group's place in `groups`."""

    spans: list[tuple[int, int]]
    """Ranges of token numbers, each with few enough candidates to work on at once."""


def statement(name: str, **parts: object) -> str:
    """One of our scripts. The `parts` that fill its braces are our own SQL, never a user's text."""
    text = sql_text(__package__, name)
    for key, part in parts.items():
        text = text.replace(f"{{{key}}}", str(part))
    return text


def collect_evidence(
    db: Connection,
    rule_set_id: int,
    evidence: Evidence,
    grouping: Grouping = EVERYONE,
    forms: pl.DataFrame | None = None,
) -> None:
    """`forms` has the `base_form_id` and `weight` of any base forms that are not equally likely."""
    weigh_forms(db, forms)
    settings = {
        "rule_set_id": rule_set_id,
        "by_before": "before" in grouping.codes,
        "by_after": "after" in grouping.codes,
        "soft": evidence == "soft",
    }
    run_script(db, statement("outcomes", **site_level_sql(db, grouping)), **settings)
    run_script(db, statement("evidence", **token_group_sql(db, grouping, "t")), **settings)


def weigh_forms(db: Connection, forms: pl.DataFrame | None) -> None:
    if forms is None:
        forms = pl.DataFrame(schema={"base_form_id": pl.Int32, "weight": pl.Float64})
    offer_columns(
        db, "em_learned", base_form_id=forms["base_form_id"].to_numpy(), weight=forms["weight"].to_numpy()
    )
    db.execute(
        "CREATE OR REPLACE TEMP VIEW em_form_weight AS "
        "SELECT base_form_id, coalesce(weight, 1) AS weight FROM base_form LEFT JOIN em_learned USING (base_form_id)"
    )


def arrange_cells(db: Connection, speakers: Grouping | None = None) -> Cells:
    """Lay the collected evidence out by its groups, or else by these groups of speakers."""
    outcomes = scalar(db, "SELECT coalesce(max(outcome_id), 0) + 1 FROM em_outcome")
    parts = token_group_sql(db, speakers, "e") if speakers else {"group": "e.group_id", "group_joins": ""}
    parameters = query(db, statement("cells", outcomes=outcomes, **parts)).drop("parameter_id")
    groups = fetch_columns(
        db, "SELECT group_id, sum(candidates)::BIGINT AS n FROM em_cell GROUP BY ALL ORDER BY 1"
    )
    owner = np.searchsorted(groups["group_id"], parameters["group_id"].to_numpy())
    return Cells(groups["group_id"], groups["n"], parameters, owner, _spans(db, int(groups["n"].sum())))


def _spans(db: Connection, candidates: int) -> list[tuple[int, int]]:
    if not candidates:
        return []
    count = 1 + candidates // CANDIDATES_AT_ONCE
    cuts = []
    if count > 1:
        quantiles = [part / count for part in range(1, count)]
        cuts = scalar(
            db, "SELECT quantile_disc(token_id, ?) FROM em_rivalled WHERE token_id % 61 = 0", quantiles
        )
    edges = sorted({0, *(cuts or ()), 2**62})
    return list(pairwise(edges))
