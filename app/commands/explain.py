"""lenite explain."""

from typing import Any

import click
import polars as pl

from lenite.commands.shared.options import format_option, rules_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command()
@click.argument("words", metavar="WORD...", nargs=-1, required=True)
@rules_option
@click.option(
    "--phones", metavar="STRING", help='Parse this pronunciation of the word, such as "b ah dx axr".'
)
@click.option("--steps", is_flag=True, help="Show each derivation rule by rule.")
@format_option
@with_study
def explain(study: Study, words: tuple[str, ...], format: str, **options: Any) -> None:
    """Show each surface form of a word, with its derivations, tags and counts.

    Put a phrase in quotes, as in "did you", to see the rules that cross its word edges.
    No study is needed, and none is changed.
    """
    rows = study.explain(*words, **options)
    show(_readable(rows) if format == "table" else rows, format)


def _readable(rows: pl.DataFrame) -> pl.DataFrame:
    """Without the columns that are empty, and with a derivation's heading on its first step only."""
    rows = rows.select(column for column in rows if column.drop_nulls().cast(pl.String).str.len_bytes().sum())
    if "derivation" not in rows.columns:
        return rows.with_columns(pl.col("^tokens$").round(2))
    return rows.with_columns(
        pl.when(pl.col("derivation").is_first_distinct()).then(pl.exclude("rule", "form"))
    )
