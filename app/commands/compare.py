"""lenite compare, lenite compare-rules, lenite export sites."""

import textwrap
from pathlib import Path

import click

from lenite.commands.estimate import where_option
from lenite.commands.shared.options import PATH, export, format_option, with_study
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
def compare(
    study: Study,
    by: tuple[str, ...],
    control: tuple[str, ...],
    versus: str | None,
    where: tuple[str, ...],
    format: str,
) -> None:
    """Test, rule by rule, whether groups differ."""
    from lenite.analysis.groups.findings import summarise

    if len(by) > 1:
        raise click.UsageError(
            "Give one --by. Hold other attributes equal with --control, or choose with --where."
        )
    comparison = study.compare(by[0], control=control, where=where, versus=versus)
    show(comparison, format)
    click.echo("\n" + textwrap.fill(printable(summarise(comparison, control)), 110), err=format != "table")


@click.command("compare-rules")
@click.argument("rules", nargs=-1, required=True, metavar="NAME|FILE...")
@format_option
@with_study
def compare_rules(study: Study, rules: tuple[str, ...], format: str) -> None:
    """Compare rule sets by how well they predict speakers left out."""
    show(study.compare_rules(*rules), format)


@export.command("sites")
@click.argument("out", type=PATH)
@with_study
def export_sites(study: Study, out: Path) -> None:
    """Write one row for each site to OUT, a .csv or .parquet file."""
    study.export_sites(out)
