"""Progress, warnings and errors, on standard error."""

import logging

import click

from lenite.commands.shared.output import printable
from lenite.progress import line_cleared


class _Notices(logging.Handler):
    """Says each once, however many files or steps give rise to it."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        notice = ("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()
        if notice not in self.said:
            self.said.add(notice)
            say(notice)


NOTICES = _Notices()


def say(message: str) -> None:
    with line_cleared():
        click.echo("\n".join(map(printable, message.split("\n"))), err=True)
