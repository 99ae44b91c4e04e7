"""Answers that do not come as a word beside a drawn site: from a transcription, or for a site that was chosen."""

import polars as pl

from lenite.analysis.audit.frame import Frame, Target, build_frame, located
from lenite.analysis.em.posteriors import choose_tokens
from lenite.analysis.evaluation.sides import Side
from lenite.schema.statements import Connection, query, registered, sql_text

_SITE = ["word_id", "context_id", "site"]


def transcribed(db: Connection, target: Target, pairs: pl.DataFrame, gold: Side) -> pl.DataFrame:
    """The answers that a transcription gives for the drawn sites of the words that it `pairs` with.

    One is unclear where no rule explains what was transcribed, or the labels cannot show this rule.
    """
    frame = build_frame(db, target)
    drawn = located(frame, query(db, sql_text(__package__, "drawn"), draws=target.draws))
    members = query(db, sql_text(__package__, "members"), rule_id=target.rule_id)
    sites = gold.sites if gold.process_sites is None or not target.is_process else gold.process_sites
    sites = sites.filter(rule=target.name).select("place", "probability", "weight", gold_id="token_id")
    shown = pl.col("gold_id").is_in(gold.words.filter("usable")["token_id"].implode())
    shown &= ~pl.col("gold_id").is_in(gold.blind.join(members, on="rule")["token_id"].implode())
    weight = pl.col("weight")
    return (
        drawn.select("draw_id", "position", "row")
        .join(frame.sites, on="row")
        .join(pairs, on="token_id")
        .join(frame.forms.select(*_SITE, "place").unique(), on=_SITE)
        .join(sites, on=["gold_id", "place"], how="left")
        .group_by("draw_id", "position")
        .agg(
            pl.when((shown | weight.is_not_null()).any()).then(figure.sum().clip(0, 1).round(4)).alias(name)
            for name, figure in (("weight", weight), ("applied", weight * pl.col("probability")))
        )
    )


def settling_forms(db: Connection, chosen: list[tuple[Frame, pl.DataFrame]]) -> pl.DataFrame:
    """Each token's `heard` and `proposed` variant, given its sites' `token_id`, `row`, `weight` and `applied`.

    A token is left out if no variant agrees with all its answers.
    """
    verdicts = pl.concat(
        answers.join(frame.sites.drop("token_id"), on="row").with_columns(rule_id=frame.target.rule_id)
        for frame, answers in chosen
    )
    forms = pl.concat(frame.forms.with_columns(rule_id=frame.target.rule_id) for frame, _ in chosen)
    choose_tokens(db, tokens=verdicts["token_id"])
    with registered(db, verdict=verdicts, verdict_form=forms.drop("word_id", "context_id")):
        return query(db, sql_text(__package__, "settling_forms"))
