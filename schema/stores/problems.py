"""Recording what was set aside."""

from collections.abc import Iterable

import polars as pl

from lenite.schema.migrations import now
from lenite.schema.records import Problem
from lenite.schema.statements import Connection, registered, run_script, sql_text


def replace_problems(db: Connection, scope: str, problems: Iterable[Problem]) -> None:
    """What one check finds replaces what it found before. A problem that remains keeps its date."""
    schema = {"path": pl.String, "kind": pl.String, "reason": pl.String, "line": pl.Int32}
    with registered(db, found=pl.DataFrame([tuple(p) for p in problems], schema=schema, orient="row")):
        run_script(db, sql_text(__package__, "replace_problems"), scope=scope, now=now())
