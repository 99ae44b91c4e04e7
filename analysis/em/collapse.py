"""Collapsing a study's tokens into the temporary tables and the arrays that EM runs on."""

from concurrent.futures import ThreadPoolExecutor
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from lenite.analysis.arrays import offer_columns
from lenite.analysis.em.terms import Lexicon, load_lexicons
from lenite.analysis.em.tokens import Tokens, Voices, list_tokens, read_candidates, with_candidates
from lenite.analysis.groups.axes import EVERYONE, SITE_SCOPES, Grouping, site_level_sql, token_group_sql
from lenite.schema.errors import StudyError
from lenite.schema.statements import Connection, query, run_script, scalar, sql_text

Evidence = Literal["hard", "soft"]
FORM_RULE = 0
EQUAL_FORMS = pl.DataFrame(schema={"base_form_id": pl.Int32, "weight": pl.Float64})


class Heard(NamedTuple):
    tokens: Tokens
    voices: Voices
    rules: Lexicon
    with_processes: Lexicon
    """The same as `rules`, unless processes were asked for."""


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
    """
    offer_columns(db, "em_learned", **{column.name: column.to_numpy() for column in forms})
    levels = {"level": "word_id", "level_joins": ""} if by_word else site_level_sql(db, grouping)
    speakers = scalar(db, "SELECT coalesce(max(speaker_id), 0) + 1 FROM speaker")
    script = sql_text(__package__, "collapse").format(  # with our own SQL, never a user's text
        rule_set_id=rule_set_id,
        speakers=speakers,
        by_word=by_word,
        form_rule=FORM_RULE,
        **{f"by_{side}": side in grouping.codes for side in SITE_SCOPES},
        **levels,
        **token_group_sql(db, grouping, "t"),
    )
    with db.cursor() as other, ThreadPoolExecutor(1) as meanwhile:
        candidates = meanwhile.submit(read_candidates, other, soft=evidence == "soft")
        run_script(db, script)
        rules, with_processes = load_lexicons(db, processes)
        settings = len(rules.terms.first_variant) - 1
        listed, voices = list_tokens(db, settings, speakers)
    strings = scalar(db, "SELECT coalesce(max(surface_id), 0) + 1 FROM surface_form")
    tokens = with_candidates(listed, candidates.result(), rules.terms, strings)
    if grouping.filtered and not len(tokens.voice):
        raise StudyError("No counted token meets all the conditions. Loosen or drop a --where.")
    said = np.bincount(tokens.setting)
    offer_columns(db, "em_setting_said", setting_id=np.flatnonzero(said), tokens=said[said > 0])
    return Heard(tokens, voices, rules, with_processes)


def learned_forms(db: Connection) -> pl.DataFrame:
    """The `forms` of the latest estimate."""
    return query(db, "SELECT base_form_id, weight FROM base_form_weight WHERE weight <> 1")
