"""lenite compare."""

import textwrap
from typing import Any

import click

from lenite import lazy
from lenite.commands.shared.options import format_option, where_option, with_study
from lenite.commands.shared.output import printable, show
from lenite.study import Study


@click.command()
@click.option(
    "--by", required=True, multiple=True, metavar="ATTRIBUTE", help="Whose groups to compare, as in rates."
)
@click.option(
    "--control",
    multiple=True,
    metavar="ATTRIBUTE",
    help="Hold this equal, such as tempo. Repeat it for more.",
)
@click.option("--versus", metavar="GROUP", help="Hold each group against this one.  [default: all pairs]")
@where_option
@format_option
@with_study
def compare(study: Study, by: tuple[str, ...], format: str, **options: Any) -> None:
    """Test, rule by rule, whether groups differ."""
    if len(by) > 1:
        raise click.UsageError(
            "Give one --by. Hold other attributes equal with --control, or choose with --where."
        )
    comparison = study.compare(by[0], **options)
    show(comparison, format)
    summary = lazy.findings.summarise(comparison, options["control"])
    click.echo("\n" + textwrap.fill(printable(summary), 110), err=format != "table")
