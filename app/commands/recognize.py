"""lenite recognize."""

from pathlib import Path
from typing import Any

import click

from lenite.commands.shared.options import PATH, format_option, recognizer_options, with_study
from lenite.commands.shared.output import show_recognition
from lenite.study import Study


@click.command()
@click.argument("corpus", type=PATH)
@click.option(
    "--rules",
    metavar="NAME|FILE|none",
    help="A built-in rule set, a rule file, or no rules.  [default: the study's, at first english]",
)
@recognizer_options(required=True)
@click.option(
    "--out", type=PATH, metavar="FILE", help="Write the hypotheses as Kaldi's text, or as FILE.ctm."
)
@format_option
@with_study
def recognize(study: Study, corpus: Path, format: str, **options: Any) -> None:
    """Recognise a folder of speech with the rules, and print the word error rate.

    The hypotheses go in the study's view `hypotheses`. They never count toward rates.
    """
    show_recognition(study.recognize(corpus, **options), format)
