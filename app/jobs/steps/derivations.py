"""Deriving many words, on several cores when there are enough of them."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from lenite.rules import RuleSet
from lenite.workers.local_pool import usable_cores
from lenite.running.sharing import shared_map
from lenite.schema.stores.derivations import Expansion, expand_words

WORK_AT_ONCE = 32_000
WORK_OF_A_CONTEXT = 2
"""Work is counted in words that are wanted only between pauses."""


def expansions(words: pl.DataFrame, rules: RuleSet, jobs: int | None = None) -> Iterator[Expansion]:
    """In parts of about a second's work. Workers derive the next ones while the caller stores this one."""
    work = 1 + WORK_OF_A_CONTEXT * (pl.col("edges").list.len() - 1)
    parts = words.with_columns(part=work.cum_sum() // WORK_AT_ONCE).partition_by("part", include_key=False)
    return shared_map(partial(expand_words, rules), parts, min(jobs or usable_cores(), len(parts) - 1))
