"""The options that the audit's commands share."""

import click

rule_option = click.option(
    "--rule", "rules", multiple=True, metavar="NAME", help="A rule or a process. Repeat it for more."
)
by_option = click.option(
    "--by", multiple=True, metavar="ATTRIBUTE", help="Give each group a sample of its own. As in `rates`."
)
