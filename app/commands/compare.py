"""lenite compare."""

import textwrap
from typing import Any

import click

from lenite import lazy
from lenite.commands.shared.options import (
    control_option,
    format_option,
    processes_option,
    rule_option,
    versus_option,
    where_option,
    with_study,
)
from lenite.commands.shared.output import printable, show
from lenite.commands.shared.terminal import is_watched, show_comparison, show_lines
from lenite.study import Study


@click.command()
@click.option(
    "--by", required=True, multiple=True, metavar="ATTRIBUTE", help="Whose groups to compare, as in rates."
)
@processes_option
@rule_option
@control_option
@versus_option
@where_option
@format_option
@with_study
def compare(study: Study, by: tuple[str, ...], format: str, **options: Any) -> None:
    """Test whether groups differ, and by how much, in each rule or process."""
    if len(by) > 1:
        raise click.UsageError(
            "Give one --by. Hold other attributes equal with --control, or choose with --where."
        )
    comparison = study.compare(by[0], **options)
    found, caveats, _ = lazy.findings.findings(comparison, options["control"])
    if is_watched(format):
        show_lines(*found, indent="- " * (len(found) > 1))
        show_comparison(comparison, caveats)
    else:  # A program finds the table's headings on the first line.
        show(comparison, format)
        click.echo("\n" + textwrap.fill(printable(" ".join(found + caveats)), 110), err=format != "table")
