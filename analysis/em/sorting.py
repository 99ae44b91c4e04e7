"""Compiled loops that put tokens in the order in which EM reads them."""

import numpy as np
from numba import njit

from lenite.analysis.arrays import Floats, Integers
from lenite.analysis.em.terms import Terms
from lenite.analysis.em.tokens import Tokens


@njit(cache=True, nogil=True)
def _counting_sort(keys: Integers, order: Integers, first: Integers) -> None:
    for key in keys:
        first[key + 2] += 1
    for key in range(2, len(first)):
        first[key] += first[key - 1]
    for row, key in enumerate(keys):
        order[first[key + 1]] = row
        first[key + 1] += 1


def by_key(keys: Integers, size: int) -> tuple[Integers, Integers]:
    """The rows in a stable order of their keys, which are below `size`, and where each key's rows start."""
    order, first = np.empty(len(keys), np.int32), np.zeros(size + 2, int)
    _counting_sort(keys.astype(np.int32, copy=False), order, first)
    return order, first[:-1]


def warm_up() -> None:
    """Numba takes half a second to start, which a caller can spend while it waits for something else."""
    by_key(np.zeros(0, np.int32), 0)


@njit(cache=True, nogil=True)
def copy_candidates(tokens: Tokens, rows: Integers, copy: Tokens, start: int, stop: int) -> None:
    for row in range(start, stop):
        shift = tokens.first_candidate[rows[row]] - copy.first_candidate[row]
        for at in range(copy.first_candidate[row], copy.first_candidate[row + 1]):
            copy.variant[at], copy.likelihood[at] = tokens.variant[at + shift], tokens.likelihood[at + shift]


@njit(cache=True, nogil=True)
def find_variants(
    terms: Terms,
    variant_of: Integers,
    heard: Integers,
    source: Integers,
    surface: Integers,
    score: Floats,
    tokens: Tokens,
    start: int,
    stop: int,
) -> None:
    """Fill in the tokens' variants and scores, from `source` on. `variant_of` is scratch, with room for every string.

    A candidate that is no variant gets no likelihood. If the string `heard` is none, the token loses its voice.
    """
    setting = low = high = -1
    for row in range(start, stop):
        if tokens.setting[row] != setting:
            setting = tokens.setting[row]
            low, high = terms.first_variant[setting], terms.first_variant[setting + 1]
            for variant in range(low, high):
                variant_of[terms.heard[variant]] = variant
        best, first, found = variant_of[heard[row]], tokens.first_candidate[row], False
        if not low <= best < high:
            tokens.voice[row] = -1
        for at in range(first, tokens.first_candidate[row + 1]):
            tokens.variant[at], tokens.likelihood[at] = best, -np.inf
            if source[row] >= 0 and low <= variant_of[surface[source[row] + at - first]] < high:
                tokens.variant[at] = variant_of[surface[source[row] + at - first]]
                tokens.likelihood[at], found = score[source[row] + at - first], True
        if not found:
            tokens.likelihood[first] = 0
