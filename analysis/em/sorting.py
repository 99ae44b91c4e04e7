"""Compiled loops that put tokens in the order in which EM reads them."""

import numpy as np
from numba import njit

from lenite.analysis.arrays import Floats, Integers, firsts
from lenite.analysis.em.terms import Terms
from lenite.analysis.em.tokens import Tokens

compiled = njit(cache=True, nogil=True)


def warm_up() -> None:
    """Numba takes half a second to start, which a caller can spend while it waits for something else."""
    tally(*np.zeros((2, 0), np.int32))


@compiled
def tally(keys: Integers, counts: Integers) -> None:
    for key in keys:
        counts[key] += 1


def by_key(keys: Integers, size: int) -> tuple[Integers, Integers]:
    """The rows in a stable order of their keys, which are below `size`, and where each key's rows start."""
    keys, order, counts = (
        keys.astype(np.int32, copy=False),
        np.empty(len(keys), int),
        np.zeros(size, np.int32),
    )
    tally(keys, counts)
    _deal(keys, firsts(counts), order)
    return order, firsts(counts)


@compiled
def _deal(keys: Integers, next_place: Integers, order: Integers) -> None:
    for row, key in enumerate(keys):
        order[next_place[key]] = row
        next_place[key] += 1


def look_up(asked: Integers, hashes: Integers, values: Integers) -> Integers:
    """The value of each hash asked for, or -1. A join in SQL takes several times as long."""
    table, found = np.full((2 << len(hashes).bit_length(), 2), -1), np.empty(len(asked), np.int32)
    _fill_and_search(table, hashes.view(int), values, asked.view(int), found)
    return found


@compiled
def _fill_and_search(
    table: Integers, hashes: Integers, values: Integers, asked: Integers, found: Integers
) -> None:
    def place(key: int) -> int:
        at = key & (len(table) - 1)
        while table[at, 0] != key and table[at, 1] >= 0:
            at = (at + 1) & (len(table) - 1)
        return at

    for row, key in enumerate(hashes):
        at = place(key)
        table[at, 0], table[at, 1] = key, values[row]
    for row, key in enumerate(asked):
        found[row] = table[place(key), 1]


@compiled
def measure_cells(
    ids: Integers, setting: Integers, cell: Integers, counts: Integers, sizes: Integers
) -> None:
    """How many tokens and candidates each cell has. A token with no setting is in none."""
    for token in range(len(ids)):
        if setting[token] >= 0:
            sizes[cell[token], 0] += 1
            sizes[cell[token], 1] += max(counts[ids[token]], 1)


@compiled
def place_tokens(
    ids: Integers, setting: Integers, cell: Integers, counts: Integers, voice: Integers, string: Integers,
    first: Integers, tokens: Tokens, heard: Integers, next_place: Integers,
) -> None:  # fmt: skip
    """Each goes to its cell's `first` free row and candidate. `next_place` is then where its candidates are to go."""
    for token in range(len(ids)):
        if setting[token] >= 0:
            row, at = first[cell[token], 0], first[cell[token], 1]
            end = at + max(counts[ids[token]], 1)
            first[cell[token], 0], first[cell[token], 1] = row + 1, end
            tokens.first_candidate[row + 1], next_place[ids[token]] = end, at
            tokens.voice[row], heard[row] = voice[token], string[token]


@compiled
def place_candidates(
    token: Integers, string: Integers, score: Floats, next_place: Integers, tokens: Tokens
) -> None:
    """Each goes to its token's `next_place`, unless that is below 0."""
    for row in range(len(token)):
        at = next_place[token[row]]
        if at >= 0:
            tokens.variant[at], tokens.likelihood[at] = string[row], score[row]
            next_place[token[row]] = at + 1


@compiled
def find_variants(
    terms: Terms, variant_of: Integers, heard: Integers, tokens: Tokens, start: int, stop: int
) -> None:
    """Turn the candidates' strings into variants. `variant_of` is scratch, with room for every string.

    Candidates that are none go last, with no likelihood. If the string `heard` is none, the token loses its voice.
    """
    setting = low = high = -1
    for row in range(start, stop):
        if tokens.setting[row] != setting:
            setting = tokens.setting[row]
            low, high = terms.first_variant[setting], terms.first_variant[setting + 1]
            for variant in range(low, high):
                variant_of[terms.heard[variant]] = variant
        best = variant_of[heard[row]]
        if not low <= best < high:
            tokens.voice[row] = -1
        first = kept = tokens.first_candidate[row]
        for at in range(first, tokens.first_candidate[row + 1]):
            variant = variant_of[tokens.variant[at]]
            if low <= variant < high:
                tokens.variant[kept], tokens.likelihood[kept] = variant - low, tokens.likelihood[at]
                kept += 1
        for at in range(kept, tokens.first_candidate[row + 1]):
            tokens.variant[at], tokens.likelihood[at] = best - low, -np.inf if at > first else 0


@compiled
def copy_tokens(tokens: Tokens, rows: Integers, copy: Tokens) -> int:
    """Returns how many candidates they have."""
    end = 0
    for place, row in enumerate(rows):
        for at in range(tokens.first_candidate[row], tokens.first_candidate[row + 1]):
            copy.variant[end], copy.likelihood[end] = tokens.variant[at], tokens.likelihood[at]
            end += 1
        copy.first_candidate[place + 1] = end
        copy.setting[place], copy.voice[place] = tokens.setting[row], tokens.voice[row]
    return end


@compiled
def find_cells(tokens: Tokens, owner: Integers, starts: Integers, doubtful: Floats) -> int:
    """Where the voice's `owner` or the setting changes, and each owner's rival candidates. Returns how many cells."""
    cells, last = 0, (-1, -1)
    for row in range(len(tokens.voice)):
        cell = owner[tokens.voice[row]], tokens.setting[row]
        starts[cells] = row
        cells, last = cells + (cell != last), cell
        rivals = tokens.first_candidate[row + 1] - tokens.first_candidate[row]
        doubtful[cell[0]] += rivals * (rivals > 1)
    return cells
