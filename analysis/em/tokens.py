"""The tokens as flat arrays, each with the variants that it may have been."""

from typing import NamedTuple

import numpy as np

from lenite.analysis import em
from lenite.analysis.arrays import Columns, Floats, Integers, fetch_columns, in_threads, numbered
from lenite.analysis.em.terms import Terms
from lenite.schema.statements import Connection, scalar

TOKENS_IN_A_SPAN = 2**18


class Tokens(NamedTuple):
    first_candidate: Integers
    variant: Integers
    """Of each candidate, counted from its setting's first. As first read, it is the number of a string."""

    likelihood: Floats
    """Of each candidate. As first read, it is a score."""

    setting: Integers
    voice: Integers

    def take(self, rows: Integers, *, in_place: bool = False) -> "Tokens":
        """`in_place` needs rows that rise, and spoils the original."""
        copy = self if in_place else _blank(len(self.voice), len(self.variant))
        end, count = em.sorting.copy_tokens(self, rows, copy), len(rows)
        first, variant, likelihood, setting, voice = copy
        return Tokens(first[: count + 1], variant[:end], likelihood[:end], setting[:count], voice[:count])


class Voices(NamedTuple):
    """A voice is a speaker in a group."""

    group: Integers
    speaker: Integers


def count_candidates(db: Connection, *, soft: bool) -> Integers:
    """By `token_id`. Hard evidence has none."""
    least, most = db.execute(
        "SELECT coalesce(min(token_id), 0), coalesce(max(token_id), 0) FROM word_token"
    ).fetchall()[0]
    counts = np.zeros(most + TOKENS_IN_A_SPAN, np.int32)
    em.sorting.warm_up()
    for first in range(least, most + 1, TOKENS_IN_A_SPAN) if soft else ():
        em.sorting.tally(_candidates(db, first)["place"], counts[first:])
    return counts


def read_tokens(
    db: Connection, listed: Columns, placed: Columns, counts: Integers, speakers: int
) -> tuple[Tokens, Voices, Integers]:
    """Those `listed` from `em_token`, by group and then by setting, with each one's likeliest string.

    The candidates are never held twice: their `counts` tell where each goes as it is read.
    """
    setting = em.sorting.look_up(listed.pop("key"), placed["key"], placed["setting_id"])
    codes, voice = numbered(listed.pop("voice"))
    voices = Voices(*np.divmod(codes, speakers))
    groups, owner = numbered(voices.group)
    settings = int(setting.max(initial=0)) + 2  # with one for the tokens that have none
    cell = (owner.astype(np.int32 if len(groups) * settings < 2**31 else int) * settings + 1)[voice]
    cells, cell = numbered(np.add(cell, setting, out=cell))
    ids, first = listed.pop("token_id"), np.zeros((len(cells) + 1, 2), int)
    em.sorting.measure_cells(ids, setting, cell, counts, first[1:])
    in_order = np.repeat((cells % settings - 1).astype(np.int32), first[1:, 0])
    tokens = _blank(*np.cumsum(first, axis=0, out=first)[-1])._replace(setting=in_order)
    heard, next_place = np.empty(len(tokens.voice), np.int32), np.full(len(counts), -1)
    em.sorting.place_tokens(
        ids, setting, cell, counts, voice, listed.pop("heard_id"), first, tokens, heard, next_place
    )
    del ids, setting, cell, voice

    def place(first: int) -> None:
        span = slice(first, first + TOKENS_IN_A_SPAN)
        if counts[span].max() > 1 and next_place[span].max() >= 0:
            with db.cursor() as own:
                found = _candidates(own, first, "surface_id, score")
            em.sorting.place_candidates(
                found["place"], found["surface_id"], found["score"], next_place[span], tokens
            )

    in_threads(place, range(0, len(counts), TOKENS_IN_A_SPAN))
    return tokens, voices, heard


def as_variants(db: Connection, tokens: Tokens, heard: Integers, terms: Terms) -> Tokens:
    """A token with no candidates is certain. One whose likeliest string no derivation explains drops out."""
    strings = scalar(db, "SELECT coalesce(max(surface_id), 0) + 1 FROM surface_form")

    def explain(start: int) -> None:
        stop = min(start + TOKENS_IN_A_SPAN, len(heard))
        em.sorting.find_variants(terms, np.full(strings, -1, np.int32), heard, tokens, start, stop)
        scores = tokens.likelihood[tokens.first_candidate[start] : tokens.first_candidate[stop]]
        np.exp(scores, out=scores)

    in_threads(explain, range(0, len(heard), TOKENS_IN_A_SPAN))
    explained = tokens.voice >= 0
    return tokens if explained.all() else tokens.take(np.flatnonzero(explained), in_place=True)


def _blank(tokens: int, candidates: int) -> Tokens:
    """No string has the number 0."""
    columns = np.zeros(candidates, np.uint32), np.zeros(candidates, np.float32)
    return Tokens(np.zeros(tokens + 1, int), *columns, np.zeros(tokens, np.int32), np.zeros(tokens, np.int32))


def _candidates(db: Connection, first: int, columns: str = "") -> Columns:
    return fetch_columns(
        db,
        f"SELECT (token_id - {first})::INTEGER AS place, {columns} FROM token_candidate "
        f"WHERE token_id >= {first} AND token_id < {first + TOKENS_IN_A_SPAN}",
    )
