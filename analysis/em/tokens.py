"""The tokens as flat arrays, each with the variants that it may have been."""

from typing import NamedTuple

import numpy as np

from lenite.analysis import em
from lenite.analysis.arrays import Floats, Integers, fetch_columns, firsts, in_threads, numbered
from lenite.analysis.em.terms import Terms
from lenite.schema.statements import Connection, scalar, sql_text

TOKENS_IN_A_SPAN = 2**18


class Tokens(NamedTuple):
    first_candidate: Integers
    variant: Integers
    likelihood: Floats
    """This and `variant` are for each candidate."""

    setting: Integers
    voice: Integers

    def take(self, rows: Integers) -> "Tokens":
        copy = _blank(np.diff(self.first_candidate)[rows], self.setting[rows], self.voice[rows])
        in_threads(lambda span: em.sorting.copy_candidates(self, rows, copy, *span), _spans(len(rows)))
        return copy


class Voices(NamedTuple):
    """A voice is a speaker in a group."""

    group: Integers
    speaker: Integers


class Candidates(NamedTuple):
    """The table `token_candidate`. `first` and `number` are by `token_id`."""

    first: Integers
    number: Integers
    surface: Integers
    score: Floats


def read_candidates(db: Connection, *, soft: bool) -> Candidates:
    """Hard evidence has none."""
    em.sorting.warm_up()
    ids = scalar(db, "SELECT coalesce(max(token_id), 0) FROM word_token") + TOKENS_IN_A_SPAN + 1
    rows = scalar(db, "SELECT count(*) FROM token_candidate") if soft else 0
    found = Candidates(
        np.zeros(ids, int), np.zeros(ids, np.int32), np.empty(rows, np.int32), np.empty(rows, np.float32)
    )
    spans = rows and scalar(db, "SELECT list(DISTINCT token_id // $1 * $1) FROM word_token", TOKENS_IN_A_SPAN)
    end = 0
    for first in sorted(spans or ()):
        ids = slice(first, first + TOKENS_IN_A_SPAN)
        span = fetch_columns(
            db, sql_text(__package__, "span_candidates").format(first=ids.start, end=ids.stop)
        )
        order, starts = em.sorting.by_key(span["place"], TOKENS_IN_A_SPAN)
        found.first[ids], found.number[ids] = end + starts[:-1], np.diff(starts)
        own = slice(end, end := end + len(order))
        span["surface_id"].take(order, out=found.surface[own], mode="clip")
        span["score"].take(order, out=found.score[own], mode="clip")
    return found


class Listed(NamedTuple):
    """The view `em_token`, by group and then by setting."""

    token_id: Integers
    """0 for one that a listener has heard, whose candidates no longer count."""

    heard: Integers
    setting: Integers
    voice: Integers


def list_tokens(db: Connection, settings: int, speakers: int) -> tuple[Listed, Voices]:
    rows = fetch_columns(
        db, "SELECT if(corrected, 0, token_id) AS token_id, heard_id, setting_id, voice FROM em_token"
    )
    codes, rows["voice"] = numbered(rows["voice"])
    voices = Voices(*np.divmod(codes, speakers))
    groups, owner = numbered(voices.group)
    order, _ = em.sorting.by_key(rows["setting_id"], settings)
    if len(groups) > 1:
        order = order[em.sorting.by_key(owner[rows["voice"]][order], len(groups))[0]]
    return Listed(*in_threads(lambda name: rows.pop(name)[order], list(rows))), voices


def with_candidates(listed: Listed, candidates: Candidates, terms: Terms, strings: int) -> Tokens:
    """A token with no candidates is certain. One whose likeliest string no derivation explains drops out."""
    source, number = in_threads(lambda column: column[listed.token_id], candidates[:2])
    source[number == 0] = -1
    tokens = _blank(np.maximum(number, 1), listed.setting, listed.voice)

    def fill(span: tuple[int, int]) -> None:
        scratch = np.full(strings, -1, np.int32)
        em.sorting.find_variants(terms, scratch, listed.heard, source, *candidates[2:], tokens, *span)
        scores = tokens.likelihood[slice(*tokens.first_candidate[list(span)])]
        np.exp(scores, out=scores)

    in_threads(fill, _spans(len(source)))
    explained = tokens.voice >= 0
    return tokens if explained.all() else tokens.take(np.flatnonzero(explained).astype(np.int32))


def _blank(candidates: Integers, setting: Integers, voice: Integers) -> Tokens:
    first = firsts(candidates)
    return Tokens(first, np.empty(first[-1], np.int32), np.empty(first[-1], np.float32), setting, voice)


def _spans(rows: int) -> list[tuple[int, int]]:
    return [(start, min(start + TOKENS_IN_A_SPAN, rows)) for start in range(0, rows, TOKENS_IN_A_SPAN)]
