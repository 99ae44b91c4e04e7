"""Collapsing a study's tokens into the temporary tables that EM runs on."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
import polars as pl

from lenite.analysis.arrays import Floats, Integers, fetch_columns, offer_columns
from lenite.analysis.groups.axes import EVERYONE, SITE_SCOPES, Grouping, site_level_sql, token_group_sql
from lenite.schema.errors import StudyError
from lenite.schema.statements import Connection, query, registered, run_script, scalar, sql_text

Evidence = Literal["hard", "soft"]
CANDIDATES_AT_ONCE = 2_000_000
FORM_RULE = -1
EQUAL_FORMS = pl.DataFrame(schema={"base_form_id": pl.Int32, "weight": pl.Float64})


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


def collect_evidence(
    db: Connection,
    rule_set_id: int,
    evidence: Evidence,
    grouping: Grouping = EVERYONE,
    forms: pl.DataFrame = EQUAL_FORMS,
    *,
    by_word: bool = False,
    processes: bool = False,
) -> None:
    """`forms` has the `base_form_id` and `weight` of any base forms that are not equally likely.

    `by_word` makes each word a level of its own for every rule, and each base form a level of `FORM_RULE`.
    `processes` keeps apart the derivations that differ in them, so that they can be counted after the fit.
    """
    offer_columns(db, "em_learned", **{column.name: column.to_numpy() for column in forms})
    levels = {"level": "word_id", "level_joins": ""} if by_word else site_level_sql(db, grouping)
    script = sql_text(__package__, "collapse").format(  # with our own SQL, never a user's text
        by_word=by_word,
        processes=processes,
        form_rule=FORM_RULE,
        **levels,
        **token_group_sql(db, grouping, "t"),
    )
    sides = {f"by_{side}": side in grouping.codes for side in SITE_SCOPES}
    run_script(db, script, rule_set_id=rule_set_id, soft=evidence == "soft", **sides)
    if grouping.filtered and not scalar(db, "SELECT EXISTS (FROM em_token)"):
        raise StudyError("No counted token meets all the conditions. Loosen or drop a --where.")


def learned_forms(db: Connection) -> pl.DataFrame:
    """The `forms` of the latest estimate."""
    return query(db, "SELECT base_form_id, weight FROM base_form_weight WHERE weight <> 1")


def weigh_outcomes(db: Connection, cells: Cells, p: Floats) -> None:
    """Make `em_chance` and `em_outcome_prior` from the probabilities of one group."""
    with registered(db, rule_rate={"rule_id": cells.parameters["rule_id"].to_numpy(), "p": p}):
        run_script(db, sql_text(__package__, "outcome_priors"))


def arrange_cells(db: Connection, speakers: Grouping | None = None) -> Cells:
    """Lay the collected evidence out by its groups, or else by these groups of speakers."""
    outcomes = scalar(db, "SELECT coalesce(max(outcome_id), 0) + 1 FROM em_outcome")
    parts = token_group_sql(db, speakers, "e") if speakers else {"group": "e.group_id", "group_joins": ""}
    parameters = query(db, sql_text(__package__, "cells").format(outcomes=outcomes, **parts)).drop(
        "parameter_id"
    )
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
