"""What a job over many files did."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from lenite.schema.records import Problem

PROBLEMS_SHOWN = 10


@dataclass(frozen=True, kw_only=True)
class Report:
    """The result of `Study.run`, `demo`, `ingest` and `merge`."""

    rates: pl.DataFrame
    """As from `Study.rates`, after the job."""

    added: int
    """Recordings that were stored, or stored again because they had changed."""

    unchanged: int
    """Recordings that the study already had."""

    removed: int
    """Recordings that were pruned."""

    problems: tuple[Problem, ...]
    """The inputs that were set aside. Unknown words are not among them: see the view `problems`."""


def tell_problems(problems: Sequence[Problem]) -> None:
    log = logging.getLogger("lenite")
    for problem in problems[:PROBLEMS_SHOWN]:
        log.warning("Set aside %s", problem)
    if (more := len(problems) - PROBLEMS_SHOWN) > 0:
        log.warning('%d more were set aside. See them with: lenite sql "FROM problems"', more)
