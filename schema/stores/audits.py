"""Storing an audit's draws, and listeners' answers."""

import getpass
import secrets
from typing import NamedTuple

import polars as pl

from lenite.schema.migrations import now
from lenite.schema.statements import Connection, registered, run_script, scalar, sql_text
from lenite.schema.stores.ids import mark_changed

ANSWERS = {"yes": (1.0, 1.0), "no": (1.0, 0.0), "no site": (0.0, 0.0), "unclear": (None, None)}
"""Each answer's `weight` and `applied`."""

ANSWER_COLUMNS = {"draw_id": pl.Int64, "position": pl.Int32, "weight": pl.Float64, "applied": pl.Float64}


class Draw(NamedTuple):
    """The fields of `audit_draw`, and its rows of the other tables."""

    rule: str
    is_process: bool
    definition: str
    attributes: list[str]
    stretches: pl.DataFrame
    contexts: pl.DataFrame
    sites: pl.DataFrame


def listener_name(typed: str | None) -> str:
    """Without a name, the login name."""
    try:
        return " ".join((typed or "").split()) or getpass.getuser()
    except (KeyError, OSError):
        return "listener"


def store_draw(db: Connection, draw: Draw) -> int:
    """Returns its number. No rate changes until it has an answer."""
    draw_id = secrets.randbits(52)  # which JavaScript and R can hold exactly
    db.execute("INSERT INTO audit_draw VALUES (?, ?, ?, ?, ?, ?)", [draw_id, *draw[:4], now()])
    for table, rows in zip(("audit_stretch", "audit_context", "audit_site"), draw[4:], strict=True):
        with registered(db, new_rows=rows):
            db.execute(f"INSERT INTO {table} BY NAME SELECT ? AS draw_id, * FROM new_rows", [draw_id])
    return draw_id


def store_answers(db: Connection, answers: pl.DataFrame, listener: str) -> int:
    """Rows of `ANSWER_COLUMNS`. Returns how many took the place of a different answer by that listener."""
    with registered(db, new_answers=answers):
        replaced = run_script(db, sql_text(__package__, "drop_changed_answers"), listener=listener).fetchall()
        if run_script(db, sql_text(__package__, "store_answers"), listener=listener, now=now()).fetchall():
            mark_changed(db)
    return int(replaced[0][0])


def withdraw_answer(db: Connection, draw_id: int, position: int, listener: str) -> None:
    statement = "DELETE FROM audit_answer WHERE draw_id = ? AND position = ? AND listener = ?"
    if scalar(db, statement, draw_id, position, listener):
        mark_changed(db)
