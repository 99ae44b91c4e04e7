"""Errors about users' files and about the study."""

from pathlib import Path

from lenite.rules.errors import LeniteError
from lenite.schema.records import Problem


class InputError(LeniteError):
    """A file that cannot be used. Jobs over many files store it as a problem and go on."""

    def __init__(self, path: Path | str, reason: str, line: int | None = None, kind: str = "file") -> None:
        super().__init__(path, reason, line, kind)
        self.problem = Problem(str(path), kind, reason, line)

    def __str__(self) -> str:
        return str(self.problem)


class StudyError(LeniteError):
    """The study cannot do what was asked of it."""


class StudyLockedError(StudyError):
    """Another process kept the study past the time we were willing to wait."""
