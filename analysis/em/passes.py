"""The compiled pass over the tokens, for `cells.sum_over_cells`.

A cell's tokens lie together, and have a few variants and parameters, so each cell is a small dense problem. A token's
share of a candidate is P(candidate) P(sound | candidate) / P(sound). A tag's score is applied - p.
"""

from math import log
from typing import Any, NamedTuple

from numba import njit, uint64

from lenite.analysis.arrays import Floats, Integers
from lenite.analysis.em.cells import Layout, Question, Scratch, Wanted
from lenite.analysis.em.terms import Terms
from lenite.analysis.em.tokens import Tokens

# Nothing here allocates, and counting references to so many arrays would cost more than a small cell's sums.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy", "_nrt": False}
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
inlined = njit(forceinline=True, **_OPTIONS, **_NO_WRAPPERS)

Sums = tuple[Floats, Floats, Floats]


class Cell(NamedTuple):
    group: int
    rows: tuple[int, int, int]
    """The start, stop and step of its tokens that are in the sample."""

    base: int
    """Its setting's first variant."""

    first_term: int
    variants: int
    """How many of them are `met`."""

    slots: int


@njit(cache=True, nogil=True, **_OPTIONS)
def over_cells(
    tokens: Tokens, terms: Terms, layout: Layout, own: Scratch, cells: Integers, asked: Question, sums: Sums
) -> None:
    for at in cells:
        group, setting, stop = layout.group[at], layout.setting[at], layout.first_token[at + 1]
        step = asked.one_in[group]
        start = -(-layout.first_token[at] // step) * step if step else stop
        if start >= stop:
            continue
        base, rows = terms.first_variant[setting], (start, stop, step)
        if asked.wanted == Wanted.SAID:
            sums[1][group] += _share_out(tokens, rows, asked.chance[base:], sums[0][base:])
            continue
        variants = _meet_variants(tokens, own, at, rows, terms.first_variant[setting + 1] - base)
        cell = Cell(
            group,
            rows,
            base,
            uint64(terms.first_term[base]),
            variants,
            _find_parameters(terms, layout, own, group, setting),
        )
        _variant_priors(terms, own, cell, asked.chance)
        if asked.wanted == Wanted.COUNTS:
            sums[1][group] += step * _share_out(tokens, rows, own.prior, own.said)
            _count_tags(terms, own, cell, sums[0])
            continue
        if not cell.slots:
            continue
        _variant_means(terms, own, cell, asked.score)
        if asked.wanted == Wanted.CLARITY:
            _clarity(tokens, own, cell, sums)
        else:
            _token_moments(tokens, own, cell, asked.voice_at, sums[1], sums[2])
            _term_squares(terms, own, cell, asked.score)
            _store_square(own, cell, asked.row_at, layout.first_parameter[group], sums[0])


@inlined
def _parts(first: Integers, whole: int) -> range:
    """Unsigned, so that indexing need not test for negative numbers."""
    return range(uint64(first[uint64(whole)]), uint64(first[uint64(whole + 1)]))


@inlined
def _meet_variants(tokens: Tokens, own: Scratch, cell: int, rows: tuple[int, int, int], variants: int) -> int:
    """List those that the tokens may have been, or all if that is quicker. Returns how many."""
    if rows[1] - rows[0] > variants * rows[2]:
        for variant in range(variants):
            own.met[variant] = variant
        return variants
    met = 0
    for row in range(*rows):
        for at in _parts(tokens.first_candidate, row):
            own.met[met] = variant = tokens.variant[at]
            met += own.last_cell[variant] != cell
            own.last_cell[variant] = cell
    return met


@inlined
def _find_parameters(terms: Terms, layout: Layout, own: Scratch, group: int, setting: int) -> int:
    """Give each of the setting's kinds a slot. Returns how many."""
    first, end = layout.first_parameter[group], layout.first_parameter[group + 1]
    kinds = terms.kind[terms.first_kind[setting] : terms.first_kind[setting + 1]]
    for slot, kind in enumerate(kinds):
        low, high = max(first, end - len(own.slot) + kind), min(first + kind, end - 1)
        while low < high:  # not at all, in a group that has every kind
            middle = (low + high) // 2
            low, high = (middle + 1, high) if layout.kind[middle] < kind else (low, middle)
        own.slot[kind], own.parameter[slot] = slot, low
        own.place[2 * kind], own.place[2 * kind + 1] = 2 * low, 2 * low + 1
    return len(kinds)


@inlined
def _variant_priors(terms: Terms, own: Scratch, cell: Cell, chance: Floats) -> None:
    for variant in own.met[: cell.variants]:
        prior = 0.0
        for term in _parts(terms.first_term, cell.base + variant):
            joint = terms.weight[term]
            for at in _parts(terms.first_tag, terms.path[term]):
                tag = terms.tag[at]
                joint *= chance[own.place[tag]]
            own.joint[term - cell.first_term] = joint
            prior += joint
        own.prior[variant], own.said[variant], own.certain[variant] = max(prior, 1e-200), 0, 0


@inlined
def _sound(tokens: Tokens, row: int, prior: Floats) -> float:
    sound = 0.0
    for at in _parts(tokens.first_candidate, row):
        sound += tokens.likelihood[at] * prior[tokens.variant[at]]
    return max(sound, 1e-200)


@inlined
def _share_out(tokens: Tokens, rows: tuple[int, int, int], prior: Floats, said: Floats) -> float:
    """Returns the tokens' log likelihood, which takes one logarithm for many."""
    logs, product = 0.0, 1.0
    for row in range(*rows):
        sound = _sound(tokens, row, prior)
        for at in _parts(tokens.first_candidate, row):
            said[tokens.variant[at]] += tokens.likelihood[at] * (1 / sound)
        product *= sound
        if not 1e-100 < product < 1e100:
            logs, product = logs + log(product), 1.0
    return logs + log(product)


@inlined
def _count_tags(terms: Terms, own: Scratch, cell: Cell, tags: Floats) -> None:
    for variant in own.met[: cell.variants]:
        for term in _parts(terms.first_term, cell.base + variant):
            share = cell.rows[2] * own.said[variant] * own.joint[term - cell.first_term]
            for at in _parts(terms.first_tag, terms.path[term]):
                tag = terms.tag[at]
                tags[own.place[tag]] += share


@inlined
def _variant_means(terms: Terms, own: Scratch, cell: Cell, score: Floats) -> None:
    for variant in own.met[: cell.variants]:
        for column in range(2 * cell.slots):
            own.means[variant, column] = 0
        for term in _parts(terms.first_term, cell.base + variant):
            joint = own.joint[term - cell.first_term]
            for at in _parts(terms.first_tag, terms.path[term]):
                tag = terms.tag[at]
                own.means[variant, own.slot[tag >> 1]] += joint * score[own.place[tag]]
                own.means[variant, cell.slots + own.slot[tag >> 1]] += joint


@inlined
def _token_mean(tokens: Tokens, own: Scratch, row: int, width: int) -> None:
    """Share the token out, and put the first columns of its variants' `means` in `mean`."""
    per_sound = 1 / _sound(tokens, row, own.prior)
    for at in _parts(tokens.first_candidate, row):
        own.said[tokens.variant[at]] += tokens.likelihood[at] * per_sound
    for four in range((width + 3) // 4):  # Four sums can stay in registers.
        a = b = c = d = 0.0
        for at in _parts(tokens.first_candidate, row):
            share, means = tokens.likelihood[at] * per_sound, own.means[tokens.variant[at]]
            a, b, c, d = (
                a + share * means[4 * four],
                b + share * means[4 * four + 1],
                c + share * means[4 * four + 2],
                d + share * means[4 * four + 3],
            )
        own.mean[4 * four], own.mean[4 * four + 1], own.mean[4 * four + 2], own.mean[4 * four + 3] = (
            a,
            b,
            c,
            d,
        )


@inlined
def _clarity(tokens: Tokens, own: Scratch, cell: Cell, sums: Sums) -> None:
    heard, if_certain, rivalled = sums
    for row in range(*cell.rows):
        _token_mean(tokens, own, row, cell.slots)
        for slot in range(cell.slots):
            heard[own.parameter[slot]] += own.mean[slot] ** 2
        first, end = tokens.first_candidate[row], tokens.first_candidate[row + 1]
        own.certain[tokens.variant[first]] += end - first == 1 or tokens.likelihood[first + 1] == 0
    for variant in own.met[: cell.variants]:
        said = own.said[variant] * own.prior[variant]
        for slot in range(cell.slots):
            square = (own.means[variant, slot] / own.prior[variant]) ** 2
            if_certain[own.parameter[slot]] += said * square
            rivalled[own.parameter[slot]] += max(said - own.certain[variant], 0) * square


@inlined
def _token_moments(
    tokens: Tokens, own: Scratch, cell: Cell, voice_at: Integers, scores: Floats, sites: Floats
) -> None:
    for row in range(*cell.rows):
        _token_mean(tokens, own, row, 2 * cell.slots)
        _add_square(own, cell.slots, -1.0)
        first = voice_at[tokens.voice[row]]
        for slot in range(cell.slots):
            scores[first + own.parameter[slot]] += cell.rows[2] * own.mean[slot]
            sites[first + own.parameter[slot]] += cell.rows[2] * own.mean[cell.slots + slot]


@inlined
def _term_squares(terms: Terms, own: Scratch, cell: Cell, score: Floats) -> None:
    for variant in own.met[: cell.variants]:
        for term in _parts(terms.first_term, cell.base + variant):
            for slot in range(cell.slots):
                own.mean[slot] = 0
            for at in _parts(terms.first_tag, terms.path[term]):
                tag = terms.tag[at]
                own.mean[own.slot[tag >> 1]] += score[own.place[tag]]
            _add_square(own, cell.slots, own.said[variant] * own.joint[term - cell.first_term])


@inlined
def _add_square(own: Scratch, slots: int, weight: float) -> None:
    for one in range(slots):
        weighed = weight * own.mean[one]
        for other in range(one + 1):
            own.square[one, other] += weighed * own.mean[other]


@inlined
def _store_square(own: Scratch, cell: Cell, row_at: Integers, first: int, missing: Floats) -> None:
    for one in range(cell.slots):
        for other in range(one + 1):
            total, own.square[one, other] = cell.rows[2] * own.square[one, other], 0
            missing[row_at[own.parameter[one]] + own.parameter[other] - first] += total
            missing[row_at[own.parameter[other]] + own.parameter[one] - first] += total * (one != other)
