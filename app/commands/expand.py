"""lenite expand."""

import click

from lenite.commands.shared.options import format_option, rules_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command()
@rules_option
@click.option("--all", is_flag=True, help="Every word of the dictionaries, not only the spoken ones.")
@format_option
@with_study
def expand(study: Study, rules: str | None, all: bool, format: str) -> None:
    """Store the words' derivations, and count them by source."""
    show(study.expand(rules=rules, all=all), format)
