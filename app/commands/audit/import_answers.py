"""lenite audit import."""

from pathlib import Path
from typing import Any

import click

from lenite.commands.audit.status import show_status
from lenite.commands.shared.options import (
    PATH,
    alphabet_option,
    format_option,
    phone_tier_option,
    with_study,
    word_tier_option,
)
from lenite.commands.shared.output import SET_ASIDE
from lenite.study import Study


@click.command("import")
@click.argument("answers", type=PATH)
@click.option("--listener", metavar="NAME", help="Who listened.  [default: your login name]")
@word_tier_option
@phone_tier_option
@alphabet_option
@format_option
@with_study
def import_answers(study: Study, answers: Path, format: str, **options: Any) -> None:
    """Store a listener's answers, and correct the rates by them.

    ANSWERS is a filled sheet, a folder of clips with answers in the tier `applied`, or transcriptions in any
    format that `ingest` reads.
    """
    report = study.audit_import(answers, **options)
    show_status(report.status, format)
    if report.problems:
        raise SystemExit(SET_ASIDE)
