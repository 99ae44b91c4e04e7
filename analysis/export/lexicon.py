"""The weighted surface lexicon, in the formats of speech recognisers."""

from collections.abc import Sequence

import polars as pl

from lenite.schema.stores.derivations import Expansion

FORMATS = ("kaldi", "mfa", "htk")

_SMALLEST = 1e-6  # written with six decimals, anything less would be a 0, which the recognisers refuse


def weigh(
    expansion: Expansion,
    base_weights: pl.DataFrame,
    rule_probabilities: Sequence[float],
    word_rates: pl.DataFrame,
) -> pl.DataFrame:
    """P(surface form | word): the sum, over its derivations, of base form's share × each tag's probability.

    `base_weights` has base_form_id and weight; `rule_probabilities` is in the order of the rule set;
    `word_rates` has word_id, position and probability, where a word has a rate of its own.
    """
    jobs = expansion.jobs.with_columns(pl.col("job").cast(pl.Int32))
    tags = expansion.tags
    applies = pl.lit(pl.Series(rule_probabilities, dtype=pl.Float64)).gather(pl.col("position"))
    if not word_rates.is_empty():
        word_ids = jobs["word_id"].gather(expansion.derivations["job"]).gather(tags["number"])
        tags = tags.with_columns(word_ids).join(word_rates, on=["word_id", "position"], how="left")
        applies = pl.coalesce("probability", applies)
    tags = (
        tags.with_columns(choice=pl.when("applied").then(applies).otherwise(1 - applies))
        .group_by(pl.col("number").cast(pl.UInt32))
        .agg(pl.col("choice").log().sum().exp())
    )
    # Half a word would have the wrong probabilities, so one base form past the cap loses the whole word.
    capped = jobs.join(expansion.too_many, on="job", how="semi")
    return (
        expansion.derivations.join(jobs.join(capped, on="word_id", how="anti"), on="job")
        .join(base_weights, on="base_form_id")
        .join(tags, on="number", how="left")
        .group_by("word_id", "phones")
        .agg(probability=(pl.col("weight") * pl.col("choice").fill_null(1)).sum())
        .with_columns(pl.col("probability") / pl.col("probability").sum().over("word_id"))
    )


def prune(forms: pl.DataFrame, least: float, normalize: str) -> pl.DataFrame:
    """Keep each word's best form and those of probability `least` or more; then their sum or max is 1."""
    probability = pl.col("probability").round(12)  # so that ties and the threshold do not hang on rounding
    ordered = forms.sort("word_id", probability, "phones", descending=[False, True, False])
    kept = ordered.filter((probability >= max(least, _SMALLEST)) | pl.col("word_id").is_first_distinct())
    unit = pl.col("probability").sum() if normalize == "sum" else pl.col("probability").max()
    return kept.with_columns(pl.col("probability") / unit.over("word_id"))


def as_lines(forms: pl.DataFrame, format: str) -> pl.DataFrame:
    """One column of lines, sorted by word as HTK demands, each word's likeliest form first."""
    word = pl.col("word").str.replace_all(r"\s", "_")
    probability = pl.col("probability").cast(pl.Decimal(7, 6)).cast(pl.String)
    phones = pl.col("phones")
    ordered = forms.sort(word, maintain_order=True)
    if format == "htk":
        word, phones = _htk_string(word), _htk_string(phones)
    separator = "\t" if format == "mfa" else " "
    return ordered.select(line=pl.concat_str(word, probability, phones, separator=separator))


def _htk_string(text: pl.Expr) -> pl.Expr:
    """HTK takes a backslash as an escape, and a quote that begins a string as opening it."""
    return text.str.replace_all("\\", "\\\\", literal=True).str.replace_all("(^| )(['\"])", r"${1}\${2}")
