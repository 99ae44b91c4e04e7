"""Running the SQL that is kept in files."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection as Connection

__all__ = ["Connection", "identifier", "literal", "query", "registered", "run_script", "scalar", "sql_text"]


@cache
def sql_text(package: str, name: str) -> str:
    """NAME.sql beside the caller, who passes `__package__`. A folder with many keeps them in `sql/`."""
    beside = files(package) / f"{name}.sql"
    return (beside if beside.is_file() else files(package) / "sql" / beside.name).read_text(encoding="utf-8")


def split_statements(script: str) -> list[str]:
    """Our own scripts end each statement with a semicolon at the end of a line."""
    return [statement for statement in re.split(r";[ \t]*(?:\n|\Z)", script) if statement.strip()]


def run_script(db: Connection, script: str, **parameters: object) -> Connection:
    """Run each statement with the `$parameters` that it names. Fetch from the result for the last one's rows."""
    for statement in split_statements(script):
        db.execute(statement, _named_in(statement, parameters))
    return db


def query(db: Connection, script: str, **parameters: object) -> pl.DataFrame:
    """Run a script as `run_script` does, and return the rows of its last statement."""
    *steps, last = split_statements(script)
    for step in steps:
        db.execute(step, _named_in(step, parameters))
    # Not `.pl()`, which would import pyarrow and slow every quick command.
    return pl.DataFrame(db.sql(last, params=_named_in(last, parameters) or None))


def _named_in(statement: str, parameters: dict[str, object]) -> dict[str, object]:
    named = set(re.findall(r"\$([a-z_]+)", statement))
    return {name: value for name, value in parameters.items() if name in named}


def scalar(db: Connection, statement: str, *parameters: object) -> Any:
    """The first value of the first row, or None when there is no row."""
    rows = db.execute(statement, parameters).fetchall()
    return rows[0][0] if rows else None


@contextmanager
def registered(db: Connection, **frames: object) -> Iterator[None]:
    """Make Polars or Arrow frames visible to SQL under these names."""
    for name, frame in frames.items():
        db.register(name, frame)
    yield
    # Not after an error: the transaction is then void, and its complaint would hide the cause.
    for name in frames:
        db.unregister(name)


def identifier(name: str) -> str:
    """A user's text as a column name, for the places where SQL takes no parameter."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """A user's text as a string, for the places where SQL takes no parameter."""
    return "'" + text.replace("'", "''") + "'"
