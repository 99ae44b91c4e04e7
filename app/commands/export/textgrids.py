"""lenite export textgrids."""

import logging
from pathlib import Path

import click

from lenite.commands.shared.options import PATH, with_study
from lenite.study import Study


@click.command()
@click.argument("out", type=PATH)
@with_study
def textgrids(study: Study, out: Path) -> None:
    """A TextGrid for each recording, with tiers words, phones and rules."""
    logging.getLogger("lenite").info("Wrote %d TextGrids in %s.", len(study.export_textgrids(out)), out)
