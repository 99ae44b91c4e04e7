"""What a recogniser heard. It leaves the study's revision alone, since no estimate depends on it."""

from typing import NamedTuple

import polars as pl

from lenite.schema.migrations import now
from lenite.schema.statements import Connection, registered, run_script, sql_text


class Recognition(NamedTuple):
    corpus: str
    rules: str
    weights: str
    model: str
    lm: str


def store_hypotheses(db: Connection, recognition: Recognition, hypotheses: pl.DataFrame) -> None:
    with registered(db, new_hypotheses=hypotheses):
        run_script(db, sql_text(__package__, "store_hypotheses"), now=now(), **recognition._asdict())
