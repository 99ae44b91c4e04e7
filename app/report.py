"""What the jobs over many files report."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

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


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """The result of `Study.evaluate`."""

    rules: pl.DataFrame
    """A row for each optional rule. Each measure has a 95% interval, as in `kappa_low` and `kappa_high`."""

    summary: pl.DataFrame
    """Columns `measure`, `value`, `low`, `high` and `n`: means over the rules, and boundary errors."""

    unpaired: pl.DataFrame
    """The words of paired recordings that only the gold has: `recording`, `word` and `start_time`."""

    problems: tuple[Problem, ...]
    """The gold files that could not be read or paired."""


@dataclass(frozen=True, kw_only=True)
class AuditReport:
    """The result of `Study.audit_import`."""

    status: pl.DataFrame
    """As from `Study.audit_status`, for the rules that were answered for."""

    answered: int
    """Drawn sites that got an answer, `unclear` included."""

    unclear: int
    """Those of them with that answer."""

    unfilled: int
    """Drawn sites that got none."""

    chosen: int
    """Answers for sites that were not drawn. They settle their own tokens, and are no part of the audit."""

    problems: tuple[Problem, ...]
    """The rows or files that were set aside."""


class TrainingReport(NamedTuple):
    """`scores` has a row for the model started from and one for the new, on the speakers `left_out`."""

    scores: pl.DataFrame
    left_out: tuple[str, ...]
    problems: tuple[Problem, ...]


def tell_problems(problems: Sequence[Problem], *, stored: bool = True) -> None:
    """Each remedy is given once."""
    log = logging.getLogger("lenite")
    advised: set[str] = set()
    for problem in problems[:PROBLEMS_SHOWN]:
        cause, stop, remedy = problem.reason.partition(". ")
        log.warning(
            "Set aside %s", problem._replace(reason=f"{cause}.") if stop and remedy in advised else problem
        )
        advised.add(remedy)
    if (more := len(problems) - PROBLEMS_SHOWN) > 0:
        where = ' See them with: lenite sql "FROM problems"' if stored else ""
        log.warning("%d more were set aside.%s", more, where)
