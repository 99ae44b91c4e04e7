"""lenite evaluate."""

from pathlib import Path
from typing import Any

import click
import polars as pl

from lenite.commands.shared.options import (
    PATH,
    alphabet_option,
    format_option,
    phone_tier_option,
    with_study,
    word_tier_option,
)
from lenite.commands.shared.output import SET_ASIDE, show
from lenite.study import Study


@click.command()
@click.argument("gold", type=PATH)
@word_tier_option
@phone_tier_option
@alphabet_option
@click.option(
    "--plot", type=PATH, metavar="FILE.svg", help="Draw the study's rates against the transcribers'."
)
@click.option("--summary", is_flag=True, help="Print only the means over the rules and the boundary errors.")
@format_option
@with_study
def evaluate(study: Study, gold: Path, summary: bool, format: str, **options: Any) -> None:
    """Compare the study with phoneticians' transcriptions.

    GOLD is a file or a folder in any format that `ingest` reads, named as the recordings are. The study is
    not changed. CSV and JSON have an interval for every measure.
    """
    found = study.evaluate(gold, **options)
    if summary:
        show(found.summary, format)
    elif format == "table":
        show(_brief(found.rules), format)
        click.echo()
        show(found.summary, format)
    else:
        show(found.rules, format)
    if found.problems:
        raise SystemExit(SET_ASIDE)


def _brief(rules: pl.DataFrame) -> pl.DataFrame:
    def with_interval(name: str) -> pl.Series:
        cells = [
            "" if value is None else f"{value:5.2f}" + ("" if low is None else f" ({low:.2f}, {high:.2f})")
            for value, low, high in rules.select(name, f"{name}_low", f"{name}_high").rows()
        ]
        return pl.Series(name, cells, pl.String)

    return rules.select(
        *("rule", "sites", "rate", "gold_rate", with_interval("difference"), "agreement"),
        *(with_interval("kappa"), "brier", with_interval("slope"), "note"),
    )
