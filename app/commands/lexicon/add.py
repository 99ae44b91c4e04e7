"""lenite lexicon add."""

from pathlib import Path
from typing import Any

import click

from lenite.arguments import KINDS
from lenite.commands.shared.options import PATH, format_option, with_study
from lenite.commands.shared.output import SET_ASIDE, show
from lenite.study import Study


@click.command()
@click.argument("file", type=PATH)
@click.option(
    "--source", metavar="NAME", help="Its name in tags. CMU replaces CMUdict.  [default: the file's]"
)
@click.option(
    "--alphabet",
    metavar="NAME|FILE",
    help="arpabet, timit, buckeye, ipa, mfa, xsampa, a phone table, or own to keep its phones.  "
    "[default: detected]",
)
@click.option("--kind", type=click.Choice(KINDS), help="What its forms are.  [default: detected]")
@click.option("--only-new", is_flag=True, help="Skip the words that another dictionary has.")
@format_option
@with_study
def add(study: Study, file: Path, format: str, **options: Any) -> None:
    """Merge a dictionary into the study."""
    added = study.lexicon_add(file, **options)
    show(added, format)
    if added["set_aside"].item():
        raise SystemExit(SET_ASIDE)
