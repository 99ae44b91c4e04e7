"""lenite merge."""

from pathlib import Path

import click

from lenite.commands.shared.closing_screen import finish
from lenite.commands.shared.options import PATH, format_option, with_study
from lenite.study import Study


@click.command()
@click.argument("studies", type=PATH, nargs=-1, required=True)
@format_option
@with_study
def merge(study: Study, studies: tuple[Path, ...], format: str) -> None:
    """Join STUDIES into the study named by --db, without doubling what they share."""
    finish(study, study.merge(studies), format)
