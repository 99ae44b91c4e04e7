"""lenite dashboard."""

from contextlib import suppress

import click

from lenite.commands.shared.options import with_study
from lenite.study import Study


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8501,
    show_default=True,
    metavar="PORT",
    help="0 takes any free one.",
)
@click.option("--read-only", is_flag=True, help="Allow no corrections and no new estimates.")
@click.option(
    "--browser/--no-browser", default=True, show_default=True, help="Open the page, where there is a screen."
)
@with_study
def dashboard(study: Study, port: int, read_only: bool, browser: bool) -> None:
    """Browse the study, and listen to its tokens, in a web browser on this computer."""
    with suppress(KeyboardInterrupt):
        study.dashboard(port=port, read_only=read_only, browser=browser)
