"""The tokens that discovery looks at: whole stretches of speech, taken from each speaker in turn."""

from typing import NamedTuple

import polars as pl

from lenite.analysis.discovery.changes import Sample
from lenite.schema.statements import Connection, query, run_script, scalar, sql_text

STRETCH_SECONDS = 30
CANDIDATES = 4


class Drawn(NamedTuple):
    """Audio's tokens have `heard` from the aligner, and what is needed to listen to them again."""

    samples: list[Sample]  # one for each way of aligning
    available: int

    @property
    def tokens(self) -> int:
        return sum(len(sample.tokens) for sample in self.samples)


def draw(db: Connection, *, audio: bool, most: int) -> Drawn:
    """Either the tokens that lenite aligned, or those that it ingested. The same study gives the same sample."""
    run_script(db, _sql("sample"), audio=audio, most=most, seconds=STRETCH_SECONDS)
    tokens = query(db, _sql("tokens"), audio=audio, candidates=CANDIDATES)
    forms = query(db, _sql("forms"))
    unwritten = dict(
        query(
            db, "SELECT alignment_run_id, unwritten FROM matched_run SEMI JOIN study USING (rule_set_id)"
        ).rows()
    )
    samples = [
        Sample(own, forms, tuple(unwritten.get(run, ())))
        for (run,), own in tokens.filter(pl.col("counted"))
        .partition_by("alignment_run_id", as_dict=True)
        .items()
    ]
    return Drawn(samples, scalar(db, "SELECT coalesce(sum(tokens), 0) FROM discovery_stretch"))


def _sql(name: str) -> str:
    return sql_text(__package__, name)
