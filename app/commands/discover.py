"""lenite discover."""

import logging

import click
import polars as pl

from lenite import lazy
from lenite.commands.shared.options import format_option, with_study
from lenite.commands.shared.output import printable, show
from lenite.study import Study

log = logging.getLogger("lenite")


@click.command()
@click.option("--by", metavar="ATTRIBUTE", help="Find what sets each group of speakers apart from the rest.")
@click.option("--rule", metavar="NAME", help="Show which contexts favour this rule, and propose a split.")
@click.option(
    "--sample",
    type=click.IntRange(min=1),
    metavar="WORDS",
    help="About the most words to look at.  [default: 200,000 of transcriptions, otherwise 20,000]",
)
@format_option
@with_study
def discover(study: Study, by: str | None, rule: str | None, sample: int | None, format: str) -> None:
    """Propose rules for recurring changes that no rule explains.

    They are printed in the rule language, to be put at the end of the rule set. Changes found in audio
    include the acoustic model's own confusions.
    """
    found = study.discover(by=by, rule=rule, sample=sample)
    if format != "table":
        show(found, format)
    elif rule is not None:
        _show_tree(found)
    elif len(found):
        click.echo("\n".join(map(printable, lazy.discoveries.as_rule_file(found).splitlines())))
    else:
        log.info("No unexplained change %s.", "sets a group apart" if by else "recurs in speakers left out")


def _show_tree(tree: pl.DataFrame) -> None:
    indented = pl.lit("  ").repeat_by("depth").list.join("") + pl.col("context")
    show(tree.select(indented.alias("context"), "sites", "rate", "gain", "examples"), "table")
    rule = tree["context"][0]
    if split := tree["notation"].drop_nulls().to_list():
        click.echo(f"\n// In place of {rule}:")
        click.echo("\n".join(printable(line) for lines in split for line in lines.splitlines()))
    elif len(tree) == 1:
        log.info("No context makes a difference that holds in speakers left out.")
    else:
        log.info("The first split could not be written as two rules that divide the sites of %s.", rule)
