"""lenite estimate, lenite rates."""

import click

from lenite.analysis.em.collapse import Evidence
from lenite.analysis.rates import BaseForms
from lenite.commands.shared.options import format_option, rules_option, with_study
from lenite.commands.shared.output import show
from lenite.study import Study

where_option = click.option(
    "--where",
    multiple=True,
    metavar="CONDITION",
    help='Keep only what meets it, such as sex=F or "age>=30". Repeat it for more.',
)


@click.command()
@click.option(
    "--evidence",
    type=click.Choice(["hard", "soft"]),
    help="Count each token's best variant, or weigh its variants by the sound.  [default: the study's, at first soft]",
)
@click.option(
    "--base-forms",
    type=click.Choice(["equal", "learned"]),
    help="Take a word's base forms as equally likely, or learn their shares.  [default: the study's, at first equal]",
)
@rules_option
@format_option
@with_study
def estimate(
    study: Study, evidence: Evidence | None, base_forms: BaseForms | None, rules: str | None, format: str
) -> None:
    """Run EM again, and print each rule's probability."""
    show(study.estimate(evidence=evidence, base_forms=base_forms, rules=rules), format)


@click.command()
@click.option(
    "--by",
    multiple=True,
    metavar="ATTRIBUTE",
    help="A column of the speaker sheet, or speaker, word, word_frequency, phone_before, phone_after, tempo, "
    "corpus. Repeat it to cross them. Cut numbers as in age:30,50.",
)
@where_option
@format_option
@with_study
def rates(study: Study, by: tuple[str, ...], where: tuple[str, ...], format: str) -> None:
    """Print each rule's probability with its 95% interval, for all speakers or by group."""
    show(study.rates(by, where=where), format)
