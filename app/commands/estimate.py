"""lenite estimate."""

from typing import Any

import click

from lenite.commands.shared.options import format_option, leave_out_option, rules_option, with_study
from lenite.commands.shared.terminal import show_rates
from lenite.study import Study


@click.command()
@click.option(
    "--evidence",
    type=click.Choice(["hard", "soft"]),
    help="Count each token's best variant, or weigh its variants by the sound.  [default: the study's, at first soft]",
)
@click.option(
    "--base-forms",
    type=click.Choice(["equal", "learned"]),
    help="Take a word's base forms as equally likely, or learn their shares.  [default: the study's, at first equal]",
)
@rules_option
@leave_out_option
@format_option
@with_study
def estimate(study: Study, format: str, **options: Any) -> None:
    """Run EM again, and print each rule's probability."""
    show_rates(study.estimate(**options), format)
