"""lenite audit draw."""

from pathlib import Path
from typing import Any

import click

from lenite.commands.audit.options import by_option, rule_option
from lenite.commands.shared.options import PATH, format_option, processes_option, where_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command()
@click.argument("sheet", type=PATH, required=False)
@rule_option
@by_option
@where_option
@click.option(
    "-n",
    type=click.IntRange(min=1),
    default=200,
    show_default=True,
    metavar="N",
    help="Sites for each rule, shared equally among the groups.",
)
@click.option(
    "--clips", type=PATH, metavar="DIR", help="Also write each site's audio, with a TextGrid for Praat."
)
@processes_option
@click.option("--seed", type=click.IntRange(min=0), metavar="N", help="Make the draw repeatable.")
@format_option
@with_study
def draw(study: Study, sheet: Path | None, format: str, **options: Any) -> None:
    """Draw a random sample of sites for a listener to code blind.

    SHEET is a .csv, .tsv or .xlsx file to write. Without it the sheet is printed. The sites also wait on the
    dashboard's Listen page.
    """
    if not options["rules"]:
        raise click.UsageError("Name the rule to audit with --rule.")
    rows = study.audit_draw(sheet, **options)
    if sheet is None or format != "table":
        show(rows, format)
