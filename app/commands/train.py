"""lenite train."""

from pathlib import Path
from typing import Any

import click

from lenite.arguments import ARCHITECTURES
from lenite.commands.shared.options import PATH, format_option, rules_option, speakers_option, with_study
from lenite.commands.shared.output import SET_ASIDE, show
from lenite.study import Study

_COUNT = click.IntRange(min=1)


@click.command(context_settings={"show_default": True})
@click.argument("corpus", type=PATH)
@click.option("--out", type=PATH, required=True, metavar="FILE", help="Where to write the new model.")
@click.option("--model", default="default", metavar="NAME|FILE", help="The model to start from.")
@click.option(
    "--architecture",
    type=click.Choice(ARCHITECTURES),
    default="same",
    help="Adapt that model, or train the 1995 paper's network afresh.",
)
@rules_option
@click.option("--lexicon", "lexicons", type=PATH, multiple=True, metavar="FILE", help="A further dictionary.")
@speakers_option
@click.option("--speaker-from", default="auto", metavar="HOW", help="How speakers are named, as in `run`.")
@click.option("--steps", type=_COUNT, default=300, help="Steps of training in each round.")
@click.option("--rounds", type=_COUNT, default=2, help="How often speech with no phone labels is realigned.")
@click.option("--device", default="cpu", help="cpu, or a GPU such as cuda.")
@format_option
@with_study
def train(study: Study, corpus: Path, format: str, **options: Any) -> None:
    """Train or adapt an acoustic model, and report on speakers left out.

    It learns from phone labels beside the audio, and aligns the rest. Run again, it goes on where it stopped.
    """
    report = study.train(corpus, **options)
    show(report.scores, format)
    if report.problems:
        raise SystemExit(SET_ASIDE)
