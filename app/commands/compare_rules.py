"""lenite compare-rules."""

from pathlib import Path
from typing import Any

import click

from lenite.commands.shared.options import PATH, format_option, recognizer_options, with_study
from lenite.commands.shared.output import show, show_recognition
from lenite.study import Study


@click.command("compare-rules")
@click.argument("rules", nargs=-1, required=True, metavar="NAME|FILE...")
@click.option(
    "--recognize",
    type=PATH,
    metavar="CORPUS",
    help="Compare word error rates on this speech, each with the first set's. A set may be none.",
)
@recognizer_options(required=False)
@format_option
@with_study
def compare_rules(
    study: Study, rules: tuple[str, ...], recognize: Path | None, format: str, **options: Any
) -> None:
    """Compare rule sets by how well they predict speakers left out, or recognise speech."""
    if (recognize is None) != (options["lm"] is None):
        raise click.UsageError("--recognize and --lm go together. Give both, or neither.")
    rows = study.compare_rules(*rules, recognize=recognize, **options)
    (show if recognize is None else show_recognition)(rows, format)
