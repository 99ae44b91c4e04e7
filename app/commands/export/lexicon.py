"""lenite export lexicon."""

from pathlib import Path
from typing import Any

import click

from lenite import lazy
from lenite.analysis.export.lexicon import FORMATS
from lenite.commands.shared.options import PATH, where_option, with_study
from lenite.ingest.text import read_text
from lenite.study import Study


@click.command()
@click.argument("out", type=PATH)
@click.option(
    "--format", type=click.Choice(FORMATS), default="kaldi", show_default=True, help="Whose format."
)
@where_option
@click.option(
    "--min-probability",
    type=click.FloatRange(0, 1),
    default=0.01,
    show_default=True,
    help="Drop less likely forms, but never a word's best.",
)
@click.option(
    "--normalize",
    type=click.Choice(["sum", "max"]),
    default="sum",
    show_default=True,
    help="Make each word's probabilities sum to 1, or its best be 1.",
)
@click.option(
    "--words", type=PATH, metavar="FILE", help="Only the words of this text or list.  [default: all]"
)
@click.option(
    "--base-forms",
    type=click.Choice(["learned"]),
    help="Learn the shares of each word's base forms from the speech.",
)
@click.option(
    "--per-word", is_flag=True, help="Give each word its own rates, smoothed towards the shared ones."
)
@with_study
def lexicon(study: Study, out: Path, words: Path | None, **options: Any) -> None:
    """Write the surface forms of every word with their probabilities, for Kaldi, MFA or HTK."""
    study.export_lexicon(out, words=lazy.words.words_of(read_text(words)) if words else None, **options)
