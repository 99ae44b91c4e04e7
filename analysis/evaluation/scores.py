"""From paired words to the table of rules and the summary."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from lenite.analysis.arrays import Floats
from lenite.analysis.evaluation import measures
from lenite.analysis.evaluation.boundaries import onset_errors
from lenite.analysis.evaluation.measures import MEASURES, Estimate, by_speaker, jackknife
from lenite.analysis.evaluation.pairs import Pairing
from lenite.analysis.evaluation.sides import Side
from lenite.rules import RuleSet

LEAST_SITES_TO_SUMMARIZE = 20
"""A rule with fewer is left out of the summary and the plot."""

FEW_SPEAKERS = 5
LEAST_RULES_TO_CORRELATE = 3
_SETTLED = 1e-12

RULES = pl.Schema(
    {"rule": pl.String(), "sites": pl.Int64(), "speakers": pl.Int64()}
    | {name + end: pl.Float64() for name in MEASURES for end in ("", "_low", "_high")}
    | {"note": pl.String()}
)
SUMMARY = pl.Schema(
    {
        "measure": pl.String(),
        "value": pl.Float64(),
        "low": pl.Float64(),
        "high": pl.Float64(),
        "n": pl.Int64(),
    }
)


class Scores(NamedTuple):
    rules: pl.DataFrame
    summary: pl.DataFrame


def paired_words(pairing: Pairing, ours: Side, gold: Side) -> pl.DataFrame:
    """The columns of the study's words, and the gold's with the ending _gold."""
    theirs = gold.words.rename({"token_id": "gold_id"})
    return pairing.words.join(ours.words, on="token_id").join(theirs, on="gold_id", suffix="_gold")


def score(pairs: pl.DataFrame, ours: Side, gold: Side, rules: RuleSet) -> Scores:
    pairs = pairs.with_columns(speaker_id=pl.col("speaker_id").rank("dense").cast(pl.Int32) - 1)
    speakers = pairs["speaker_id"].n_unique()
    usable = pairs.filter("usable", "usable_gold").select("token_id", "gold_id", "speaker_id")
    blind = pl.concat(
        [
            _with_side(gold.blind.rename({"token_id": "gold_id"}).join(usable, on="gold_id"), "the gold"),
            _with_side(ours.blind.join(usable, on="token_id"), "the study"),
        ]
    )
    reasons = dict(blind.group_by("rule").agg(pl.col("reason").min()).rows())
    sites = _side_by_side(usable, ours, gold).join(blind, on=["token_id", "rule"], how="anti")
    rows, summed = [], []
    for name in (rule.name for rule in rules.rules if not rule.obligatory):
        own = sites.filter(rule=name).sort("token_id", "place")
        terms = measures.site_terms(*own.select("p", "weight", "gold", "gold_weight", "both").to_numpy().T)
        sums = by_speaker(terms, own["speaker_id"].to_numpy(), speakers)
        rows.append(_rule_row(name, terms, sums, reasons.get(name)))
        if rows[-1]["sites"] >= LEAST_SITES_TO_SUMMARIZE:  # type: ignore[operator]
            summed.append(sums)
    summary = [*_over_rules(summed), *_boundaries(pairs, rules, speakers)]
    return Scores(pl.DataFrame(rows, RULES), pl.DataFrame(summary, SUMMARY, orient="row"))


def _with_side(blind: pl.DataFrame, side: str) -> pl.DataFrame:
    return blind.select("token_id", "rule", reason=f"{side} cannot show it: " + pl.col("reason"))


def _side_by_side(usable: pl.DataFrame, ours: Side, gold: Side) -> pl.DataFrame:
    """A site may be on one side only, where the two differ on a pause, a base form or an earlier rule."""
    key = ["token_id", "speaker_id", "rule", "place"]
    mine = usable.join(ours.sites, on="token_id").select(*key, "weight", p="probability")
    theirs = usable.join(gold.sites, left_on="gold_id", right_on="token_id")
    theirs = theirs.select(*key, gold="probability", gold_weight="weight")
    settled = (pl.col("gold") - pl.col("gold").round()).abs() < _SETTLED
    sites = mine.join(theirs, on=key, how="full", coalesce=True)
    sites = sites.with_columns(pl.col("p", "weight", "gold", "gold_weight").fill_null(0.0))
    return sites.with_columns(both=pl.col("weight") * pl.col("gold_weight") * settled)


def _rule_row(name: str, terms: Floats, sums: Floats, reason: str | None) -> dict[str, object]:
    sites, speakers = round(measures.sites(sums).sum()), int((measures.sites(sums) > 0).sum())
    if not sites:
        unshared = "no site that both sides have and the gold settles" if len(terms) else "no sites"
        return {"rule": name, "sites": 0, "speakers": 0, "note": reason or unshared}
    row: dict[str, object] = {"rule": name, "sites": sites, "speakers": speakers}
    for measure, (value, low, high) in measures.measure_rule(terms, sums).items():
        row |= {measure: value, f"{measure}_low": low, f"{measure}_high": high}
    notes = {
        "few sites": sites < LEAST_SITES_TO_SUMMARIZE,
        "one speaker" if speakers == 1 else "few speakers": speakers < FEW_SPEAKERS,
        "the gold never varies": row["kappa"] is None,
    }
    return row | {"note": "; ".join(note for note, holds in notes.items() if holds) or None}


def _over_rules(summed: Sequence[Floats]) -> list[tuple[object, ...]]:
    def over(
        name: str, kept: Sequence[Floats], measure: measures.Measure, least: float
    ) -> tuple[object, ...]:
        found = jackknife(measure, np.stack(kept, axis=1), least, 1) if kept else Estimate(None)
        return name, *found, len(kept)

    varying = [sums for sums in summed if not np.isnan(measures.kappa(sums.sum(axis=0)))]
    enough = summed if len(summed) >= LEAST_RULES_TO_CORRELATE else []
    return [
        over("mean_kappa", varying, lambda sums: measures.kappa(sums).mean(axis=-1), -1),
        over("mean_rate_error", summed, lambda sums: abs(measures.difference(sums)).mean(axis=-1), 0),
        over("rate_correlation", enough, measures.correlation, -1),
    ]


def _boundaries(pairs: pl.DataFrame, rules: RuleSet, speakers: int) -> list[tuple[object, ...]]:
    def mean(name: str, frame: pl.DataFrame, quantity: pl.Expr, most: float = np.inf) -> tuple[object, ...]:
        values = frame.select(quantity.cast(pl.Float64)).to_series().to_numpy()
        terms = np.stack([values, np.ones(len(values))], axis=1)
        sums = by_speaker(terms, frame["speaker_id"].to_numpy(), speakers)
        return name, *jackknife(measures.mean_of_first, sums, 0, most), len(frame)

    onsets = onset_errors(pairs, rules.phone_set)
    start, end = ((pl.col(edge) - pl.col(f"{edge}_gold")).abs() for edge in ("start_time", "end_time"))
    return [
        mean("onset_error_ms", onsets, pl.col("ms")),
        mean("onsets_within_20_ms", onsets, pl.col("ms") <= 20, 1),
        mean("word_edge_error_ms", pairs, 1000 * (start + end) / 2),
    ]
