"""lenite lexicon list."""

import click

from lenite.commands.shared.options import format_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command("list")
@format_option
@with_study
def list_sources(study: Study, format: str) -> None:
    """Count each source's words, and name the rules that it says nothing of."""
    show(study.lexicon_list(), format)
