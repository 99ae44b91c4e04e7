"""lenite compare-rules."""

import click

from lenite.commands.shared.options import format_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command("compare-rules")
@click.argument("rules", nargs=-1, required=True, metavar="NAME|FILE...")
@format_option
@with_study
def compare_rules(study: Study, rules: tuple[str, ...], format: str) -> None:
    """Compare rule sets by how well they predict speakers left out."""
    show(study.compare_rules(*rules), format)
