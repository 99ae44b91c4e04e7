"""lenite audit plan."""

from typing import Any

import click

from lenite.commands.audit.options import by_option, rule_option
from lenite.commands.shared.options import format_option, processes_option, where_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command()
@rule_option
@by_option
@where_option
@click.option(
    "--margin",
    type=float,
    default=0.05,
    show_default=True,
    metavar="SHARE",
    help="Half the interval's width.",
)
@processes_option
@format_option
@with_study
def plan(study: Study, format: str, **options: Any) -> None:
    """Tell how many sites to code, and about how long that takes."""
    show(study.audit_plan(**options), format)
