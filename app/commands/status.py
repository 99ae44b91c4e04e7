"""lenite status."""

import click
import polars as pl

from lenite.commands.shared.options import format_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command()
@format_option
@with_study
def status(study: Study, format: str) -> None:
    """Sum up what the study holds."""
    row = study.status()
    if format == "table":
        readable = row.with_columns(pl.col("hours").round(2), pl.col("estimated_at").dt.strftime("%F %T UTC"))
        row = readable.cast(pl.String).unpivot(variable_name="item")
    show(row, format)
