"""How a study compares with phoneticians' transcriptions."""

from dataclasses import dataclass

import polars as pl

from lenite.schema.records import Problem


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
