"""lenite demo."""

import click

from lenite.commands.shared.closing_screen import finish
from lenite.commands.shared.options import format_option, with_study
from lenite.study import Study


@click.command()
@format_option
@with_study
def demo(study: Study, format: str) -> None:
    """Run on a small bundled corpus of synthetic speech."""
    finish(study, study.demo(), format)
