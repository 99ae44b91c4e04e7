"""The `lenite` program: its commands, its messages and its exit statuses."""

import logging
import os
import sys

import click

from lenite.commands import (
    aligning,
    browsing,
    checking,
    comparing,
    discovering,
    estimating,
    evaluating,
    expanding,
    explaining,
    ingesting,
    lexicon_exporting,
    lexicons,
    merging,
    querying,
    textgrid_exporting,
    training,
)
from lenite.commands.shared.options import export
from lenite.commands.shared.output import printable
from lenite.rules.errors import LeniteError
from lenite.schema.errors import StudyLockedError

FAILED, LOCKED, INTERRUPTED = 1, 75, 130


class _Program(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except LeniteError as error:
            _say(f"Error: {error}")
            sys.exit(LOCKED if isinstance(error, StudyLockedError) else FAILED)
        except KeyboardInterrupt:
            _say("\nStopped. What was stored is kept: run the command again to go on.")
            sys.exit(INTERRUPTED)
        except BrokenPipeError:  # as after `| head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(FAILED)
        except OSError as error:
            _say(f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}")
            sys.exit(FAILED)


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


_MESSAGES = _StandardError()


def _say(message: str) -> None:
    click.echo("\n".join(map(printable, message.split("\n"))), err=True)


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="lenite")
def main() -> None:
    """Measure how often speakers apply optional phonological rules.

    Start with `lenite demo`, or with `lenite run FOLDER` on your own speech.
    """
    logging.getLogger("lenite").addHandler(_MESSAGES)
    # The threads that feed worker processes must win the interpreter back from this one.
    sys.setswitchinterval(0.0002)


main.add_command(aligning.run)
main.add_command(aligning.demo)
main.add_command(browsing.dashboard)
main.add_command(checking.check)
main.add_command(estimating.estimate)
main.add_command(estimating.rates)
main.add_command(comparing.compare)
main.add_command(comparing.compare_rules)
main.add_command(discovering.discover)
main.add_command(evaluating.evaluate)
main.add_command(expanding.expand)
main.add_command(ingesting.ingest)
main.add_command(lexicons.lexicon)
main.add_command(explaining.explain)
main.add_command(training.train)
main.add_command(merging.merge)
main.add_command(querying.sql)
main.add_command(querying.status)
export.add_command(lexicon_exporting.lexicon)
export.add_command(textgrid_exporting.textgrids)
main.add_command(export)
