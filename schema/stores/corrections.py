"""Storing what a listener heard."""

from typing import Literal

import polars as pl

from lenite.schema.errors import StudyError
from lenite.schema.migrations import now
from lenite.schema.statements import Connection, registered, run_script, scalar, sql_text
from lenite.schema.stores.ids import add_surfaces, mark_changed

Sample = Literal["uncertain", "chosen"]


def store_correction(db: Connection, token_id: int, *, heard: str, proposed: str, sample: Sample) -> None:
    _require_token(db, token_id)
    store_corrections(db, pl.DataFrame({"token_id": token_id, "heard": heard, "proposed": proposed}), sample)


def store_corrections(db: Connection, verdicts: pl.DataFrame, sample: Sample) -> None:
    """Each `token_id` was `heard` so. A second judgement of a token keeps the first one's `proposed`."""
    add_surfaces(db, pl.concat([verdicts["heard"], verdicts["proposed"]]))
    with registered(db, verdicts=verdicts):
        run_script(db, sql_text(__package__, "store_correction"), sample=sample, now=now())
    mark_changed(db)


def withdraw_corrections(db: Connection, token_id: int) -> None:
    """Leave the token to the acoustic model again."""
    _require_token(db, token_id)
    run_script(db, sql_text(__package__, "withdraw_corrections"), token_id=token_id)
    mark_changed(db)


def _require_token(db: Connection, token_id: int) -> None:
    if not scalar(db, "SELECT count(*) FROM word_token WHERE token_id = ?", token_id):
        raise StudyError(
            "That token's recording was aligned again or removed a moment ago. Choose the token anew."
        )
