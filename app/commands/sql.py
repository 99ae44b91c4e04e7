"""lenite sql."""

import sys

import click

from lenite.commands.shared.options import format_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study


@click.command()
@click.argument("query")
@format_option
@with_study
def sql(study: Study, query: str, format: str) -> None:
    """Run a query on the study, read-only. With - as QUERY, read it from standard input."""
    show(study.sql(sys.stdin.read() if query == "-" else query), format)
