"""lenite export sites."""

from pathlib import Path

import click

from lenite.commands.shared.options import PATH, with_study
from lenite.study import Study


@click.command()
@click.argument("out", type=PATH)
@with_study
def sites(study: Study, out: Path) -> None:
    """Write one row for each site to OUT, a .csv or .parquet file."""
    study.export_sites(out)
