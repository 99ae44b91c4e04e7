"""The tokens as sparse matrices, from each token to what it may have been.

Sharing tokens among their candidates is then two products with a vector, which SQL's joins do many times slower.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from lenite.analysis.arrays import Columns, Flags, Floats, Integers, Sparse, fetch_columns, sorting, sparse
from lenite.schema.statements import Connection, scalar, sql_text

TOKENS_IN_A_SPAN = 2**17
MOST_THREADS = 4

Span = TypeVar("Span")
Result = TypeVar("Result")


class Tokens(NamedTuple):
    """Each row stands for `copies` tokens that are alike, and has the likelihood of each variant or cell."""

    likelihood: Sparse
    copies: Floats
    speaker: Integers
    group: Integers

    def among(self, chosen: Flags) -> "Tokens":
        rows = np.flatnonzero(chosen)
        return self if chosen.all() else Tokens._make(column[rows] for column in self)

    @property
    def candidates(self) -> Integers:
        return np.diff(self.likelihood.indptr)


class Heard(NamedTuple):
    """A study's tokens, a span at a time, with a column for each variant."""

    spans: list[Tokens]
    outcome: Integers
    """Of each variant."""


def in_threads(work: Callable[[Span], Result], spans: Iterable[Span]) -> Iterator[Result]:
    """NumPy and SciPy let go of the interpreter while they work."""
    with ThreadPoolExecutor(min(MOST_THREADS, os.cpu_count() or 1)) as pool:
        yield from pool.map(work, spans)


def of_groups(spans: list[Tokens], chosen: Flags) -> list[Tokens]:
    """Their tokens, and others too where leaving those out would cost more than it saved."""
    kept = [chosen[tokens.group] for tokens in spans]
    return [
        tokens.among(own) if 2 * own.sum() < len(own) else tokens
        for tokens, own in zip(spans, kept, strict=True)
        if own.any()
    ]


def share_out(spans: list[Tokens], prior: Floats, groups: int) -> tuple[Floats, Floats]:
    """Each column's expected tokens, and each group's log likelihood.

    A token's share of a candidate is P(candidate) P(sound | candidate) / P(sound).
    """

    def sums(tokens: Tokens) -> tuple[Floats, Floats]:
        sound = tokens.likelihood @ prior
        logs = np.asarray(np.bincount(tokens.group, np.log(sound), groups), dtype=float)
        return (1 / sound) @ tokens.likelihood, logs

    per_prior, log_likelihood = np.zeros(len(prior)), np.zeros(groups)
    for shares, logs in in_threads(sums, spans):
        per_prior += shares
        log_likelihood += logs
    return prior * per_prior, log_likelihood


def read_tokens(db: Connection, *, soft: bool) -> Heard:
    """Those of `em_token`. One with no rivals, or that a listener has heard, has one candidate."""
    variants = fetch_columns(db, "SELECT variant_id, setting_id, heard_id, outcome_id FROM em_variant")
    outcome = np.zeros(len(variants["variant_id"]) + 1, dtype=np.int32)
    outcome[variants["variant_id"]] = variants["outcome_id"]
    firsts = scalar(db, "SELECT list(DISTINCT token_id // $1 * $1) FROM em_token", TOKENS_IN_A_SPAN)
    if not firsts:
        return Heard([], outcome)
    shape = variants["setting_id"].max() + 1, scalar(db, "SELECT max(surface_id) + 1 FROM surface_form")
    variant_of = sparse((variants["variant_id"], (variants["setting_id"], variants["heard_id"])), shape=shape)

    def fetched(first: int) -> tuple[Columns, Columns]:
        span = {"first": first, "end": first + TOKENS_IN_A_SPAN, "soft": soft}
        return (
            fetch_columns(db, sql_text(__package__, "span_tokens"), **span),
            fetch_columns(db, sql_text(__package__, "span_candidates"), **span),
        )

    spans = in_threads(lambda rows: _as_tokens(*rows, variant_of, len(outcome)), map(fetched, sorted(firsts)))
    return Heard(list(spans), outcome)


def _as_tokens(tokens: Columns, candidates: Columns, variant_of: Sparse, variants: int) -> Tokens:
    """Rows are in the order of the tokens' numbers, whatever order SQL gave them in."""
    order = sorting(tokens["place"])
    tokens = {name: column[order] for name, column in tokens.items()}
    count = len(tokens["place"])
    row_at = np.full(TOKENS_IN_A_SPAN, -1, dtype=np.int32)
    row_at[tokens["place"]] = np.where(tokens["corrected"], -1, np.arange(count))
    row = row_at[candidates["place"]]
    # SciPy searches by halves only in a matrix that is small beside the question, so it gets just these settings.
    settings, setting = np.unique(tokens["setting_id"], return_inverse=True)
    variant = (
        variant_of[settings][setting.astype(np.int32)[row], candidates["surface_id"]] if len(row) else row
    )
    explained = (row >= 0) & (variant > 0)
    score = candidates["score"]
    if not explained.all():
        row, variant, score = row[explained], variant[explained], score[explained]
    counts = np.bincount(row, minlength=count)
    if len(certain := np.flatnonzero(counts == 0)):
        row, variant = np.append(row, certain), np.append(variant, tokens["variant_id"][certain])
        score = np.append(score, np.zeros(len(certain), dtype=score.dtype))
    by_row = sorting(row)
    starts = np.append(0, np.maximum(counts, 1).cumsum()).astype(np.int32)
    return Tokens(
        sparse((np.exp(score[by_row]), variant[by_row], starts), shape=(count, variants)),
        np.broadcast_to(1.0, count),
        tokens["speaker_id"],
        tokens["group_id"],
    )
