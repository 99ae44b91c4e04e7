"""lenite lexicon table."""

import click

from lenite.study import Study


@click.command()
@click.argument("alphabet")
def table(alphabet: str) -> None:
    """Print the phone table of a built-in alphabet, such as ipa."""
    click.echo(Study.lexicon_table(alphabet).encode(), nl=False)
