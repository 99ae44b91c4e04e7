"""lenite audit status."""

from typing import Any

import click
import polars as pl

from lenite.analysis.audit.status import briefly
from lenite.commands.audit.options import rule_option
from lenite.commands.shared.options import format_option, processes_option, where_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command("status")
@rule_option
@click.option("--by", multiple=True, metavar="ATTRIBUTE", help="As in `rates`.  [default: the latest draw's]")
@where_option
@processes_option
@format_option
@with_study
def audit_status(study: Study, by: tuple[str, ...], format: str, **options: Any) -> None:
    """For each rule and group: what is coded, agreement, the audited rate and the model's bias."""
    show_status(study.audit_status(by=by or None, **options), format)


def show_status(rows: pl.DataFrame, format: str) -> None:
    show(briefly(rows) if format == "table" else rows, format)
