"""lenite lexicon add, remove, list, table."""

from pathlib import Path
from typing import Literal

import click

from lenite.commands.shared.options import PATH, SET_ASIDE, format_option, with_study
from lenite.commands.shared.output import show
from lenite.jobs.lexicon import KINDS
from lenite.study import Study


@click.group()
def lexicon() -> None:
    """Manage the study's pronouncing dictionaries."""


@lexicon.command()
@click.argument("file", type=PATH)
@click.option(
    "--source", metavar="NAME", help="Its name in tags. CMU replaces CMUdict.  [default: the file's]"
)
@click.option(
    "--alphabet",
    metavar="NAME|FILE",
    help="arpabet, timit, buckeye, ipa, mfa, xsampa, a phone table, or own to keep its phones.  "
    "[default: detected]",
)
@click.option("--kind", type=click.Choice(KINDS), help="What its forms are.  [default: detected]")
@click.option("--only-new", is_flag=True, help="Skip the words that another dictionary has.")
@format_option
@with_study
def add(
    study: Study,
    file: Path,
    source: str | None,
    alphabet: str | None,
    kind: Literal["underlying", "reduced", "surface"] | None,
    only_new: bool,
    format: str,
) -> None:
    """Merge a dictionary into the study."""
    added = study.lexicon_add(file, source=source, alphabet=alphabet, kind=kind, only_new=only_new)
    show(added, format)
    if added["set_aside"].item():
        raise SystemExit(SET_ASIDE)


@lexicon.command()
@click.argument("source")
@with_study
def remove(study: Study, source: str) -> None:
    """Take a dictionary out of the study. Remove CMU to work without CMUdict."""
    study.lexicon_remove(source)


@lexicon.command("list")
@format_option
@with_study
def list_sources(study: Study, format: str) -> None:
    """Count each source's words, and name the rules that it says nothing of."""
    show(study.lexicon_list(), format)


@lexicon.command()
@click.argument("alphabet")
def table(alphabet: str) -> None:
    """Print the phone table of a built-in alphabet, such as ipa."""
    click.echo(Study.lexicon_table(alphabet).encode(), nl=False)
