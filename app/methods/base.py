"""What every method of `Study` starts from: the file, opened briefly."""

import os
from contextlib import AbstractContextManager
from pathlib import Path

from lenite.schema.connections import StudyAccess, reading, writing
from lenite.schema.statements import Connection

PathLike = str | os.PathLike[str]


class StudyFile:
    def __init__(
        self, path: PathLike | None = None, *, wait: float = 60.0, memory_limit: str | None = None
    ) -> None:
        """Name a study. Nothing is opened yet, and no lock is held between calls.

        `path` defaults to `LENITE_DB`, or `lenite.duckdb`. A call waits up to `wait` seconds for
        another process to let go of the file. Past `memory_limit`, such as "4GB", queries spill to disk.
        """
        named = path or os.environ.get("LENITE_DB") or "lenite.duckdb"
        self._access = StudyAccess(Path(named).expanduser().absolute(), wait, memory_limit)

    @property
    def path(self) -> Path:
        """The study's DuckDB file."""
        return self._access.path

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"

    def _reading(self) -> AbstractContextManager[Connection]:
        return reading(self._access)

    def _writing(self) -> AbstractContextManager[Connection]:
        return writing(self._access)
