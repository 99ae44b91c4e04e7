"""lenite pronounce."""

from typing import Any

import click

from lenite.commands.shared.options import PATH, format_option, rules_option, where_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command()
@click.argument("text", nargs=-1, required=True)
@click.option(
    "--style",
    default="0",
    metavar="careful|casual|NUMBER",
    help="Move the rates in log odds: careful is -3 and casual 3.  [default: 0, as measured]",
)
@where_option
@click.option(
    "-n", type=click.IntRange(min=1), default=5, show_default=True, metavar="N", help="How many rows."
)
@click.option("--sample", is_flag=True, help="Draw pronunciations at random, in place of the most probable.")
@click.option("--seed", type=click.IntRange(min=0), metavar="N", help="The same seed draws the same samples.")
@click.option("--speak", type=PATH, metavar="FILE", help="Write the first row as synthetic speech, in WAV.")
@rules_option
@format_option
@with_study
def pronounce(study: Study, text: tuple[str, ...], format: str, **options: Any) -> None:
    """Show how a text may be pronounced, across words, at the study's rates or one group's."""
    show(study.pronounce(" ".join(text), **options), format)
