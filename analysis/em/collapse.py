"""Collapsing a study's tokens into the temporary tables that EM runs on."""

from typing import Literal

import polars as pl

from lenite.analysis.arrays import Floats, offer_columns
from lenite.analysis.em.cells import Cells
from lenite.analysis.em.tokens import Heard, read_tokens
from lenite.analysis.groups.axes import EVERYONE, SITE_SCOPES, Grouping, site_level_sql, token_group_sql
from lenite.schema.errors import StudyError
from lenite.schema.statements import Connection, query, registered, run_script, scalar, sql_text

Evidence = Literal["hard", "soft"]
FORM_RULE = -1
EQUAL_FORMS = pl.DataFrame(schema={"base_form_id": pl.Int32, "weight": pl.Float64})


def collect_evidence(
    db: Connection,
    rule_set_id: int,
    evidence: Evidence,
    grouping: Grouping = EVERYONE,
    forms: pl.DataFrame = EQUAL_FORMS,
    *,
    by_word: bool = False,
    processes: bool = False,
) -> Heard:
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
    run_script(db, script, rule_set_id=rule_set_id, **sides)
    if grouping.filtered and not scalar(db, "SELECT EXISTS (FROM em_token)"):
        raise StudyError("No counted token meets all the conditions. Loosen or drop a --where.")
    return read_tokens(db, soft=evidence == "soft")


def learned_forms(db: Connection) -> pl.DataFrame:
    """The `forms` of the latest estimate."""
    return query(db, "SELECT base_form_id, weight FROM base_form_weight WHERE weight <> 1")


def weigh_outcomes(db: Connection, cells: Cells, p: Floats) -> None:
    """Make `em_chance` and `em_outcome_prior` from the probabilities of one group."""
    with registered(db, rule_rate={"rule_id": cells.parameters["rule_id"].to_numpy(), "p": p}):
        run_script(db, sql_text(__package__, "outcome_priors"))
