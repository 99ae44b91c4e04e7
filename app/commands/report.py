"""lenite report."""

from pathlib import Path
from typing import Any

import click

from lenite.commands.shared.options import (
    PATH,
    control_option,
    rule_option,
    versus_option,
    where_option,
    with_study,
)
from lenite.study import Study


@click.command()
@click.argument("out", metavar="OUT.html", type=PATH)
@click.option(
    "--by",
    multiple=True,
    metavar="ATTRIBUTE",
    help="Compare these groups. Repeat it for more.  [default: up to three columns of the speaker sheet]",
)
@rule_option
@control_option
@versus_option
@where_option
@click.option("--examples", is_flag=True, help="Add a few words to listen to. Voices can identify people.")
@with_study
def report(study: Study, out: Path, **options: Any) -> None:
    """Write one HTML file with the corpus, rates, comparisons, audit and methods."""
    study.report(out, **options)
