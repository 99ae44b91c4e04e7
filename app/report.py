"""What a job over many files did."""

from dataclasses import dataclass

import polars as pl

from lenite.schema.records import Problem


@dataclass(frozen=True, kw_only=True)
class Report:
    """The result of `Study.run`, `Study.demo` and `Study.ingest`."""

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
