"""lenite export fst."""

from pathlib import Path

import click

from lenite.commands.shared.options import PATH, format_option, rules_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command()
@click.argument("out", type=PATH)
@rules_option
@click.option("--all", is_flag=True, help="Put all the dictionaries' words in the lexicon, spoken or not.")
@format_option
@with_study
def fst(study: Study, out: Path, rules: str | None, all: bool, format: str) -> None:
    """Write each rule and the composed lexicon into the folder OUT, as OpenFst text."""
    show(study.export_fst(out, rules=rules, all=all), format)
