"""Compiled passes over the tokens, for `cells.sum_over_cells`.

A cell's tokens lie together, and have a few variants and parameters, so each cell is a small dense problem. A token's
share of a candidate is P(candidate) P(sound | candidate) / P(sound). A tag's score is applied - p.
"""

from math import log
from typing import Any

from numba import njit

from lenite.analysis.arrays import Floats, Integers
from lenite.analysis.em.cells import Layout, Scratch
from lenite.analysis.em.terms import Terms
from lenite.analysis.em.tokens import Tokens

# Nothing here allocates, and counting references to so many arrays would cost more than a small cell's sums.
_OPTIONS: dict[str, Any] = {"fastmath": True, "error_model": "numpy", "_nrt": False}
compiled = njit(cache=True, nogil=True, **_OPTIONS)
inlined = njit(forceinline=True, **_OPTIONS)


@inlined
def _rows(layout: Layout, cell: int, one_in: Integers) -> tuple[int, int, int]:
    """The start, stop and step of the cell's tokens that are in its group's sample."""
    start, stop, step = layout.first_token[cell], layout.first_token[cell + 1], one_in[layout.group[cell]]
    return (start if step == 1 else -(-start // step) * step if step else stop), stop, step


@inlined
def _enter(
    tokens: Tokens,
    terms: Terms,
    layout: Layout,
    own: Scratch,
    cell: int,
    rows: tuple[int, int, int],
    chance: Floats,
) -> tuple[int, int, int]:
    """Find the cell's parameters and its variants' priors. Returns its first variant, variants wanted, and slots."""
    setting, group = layout.setting[cell], layout.group[cell]
    first, end = layout.first_parameter[group], layout.first_parameter[group + 1]
    slots = terms.first_kind[setting + 1] - terms.first_kind[setting]
    for slot in range(slots):
        kind = terms.kind[terms.first_kind[setting] + slot]
        low, high = max(first, end - len(own.slot) + kind), min(first + kind, end - 1)
        while low < high:  # not at all, in a group that has every kind
            middle = (low + high) // 2
            low, high = (middle + 1, high) if layout.kind[middle] < kind else (low, middle)
        own.slot[kind], own.parameter[slot] = slot, low
        own.place[2 * kind], own.place[2 * kind + 1] = 2 * low, 2 * low + 1

    base, wanted = terms.first_variant[setting], 0
    variants = terms.first_variant[setting + 1] - base
    if rows[1] - rows[0] > variants * rows[2]:
        for wanted in range(1, variants + 1):
            own.wanted[wanted - 1] = wanted - 1
    else:
        for row in range(*rows):
            for at in range(tokens.first_candidate[row], tokens.first_candidate[row + 1]):
                variant = tokens.variant[at] - base
                if own.last_cell[variant] != cell:
                    own.last_cell[variant], own.wanted[wanted] = cell, variant
                    wanted += 1

    for variant in own.wanted[:wanted]:
        prior = 0.0
        for term in range(terms.first_term[base + variant], terms.first_term[base + variant + 1]):
            joint = terms.weight[term]
            for tag in terms.tag[_tags(terms, term)]:
                joint *= chance[own.place[tag]]
            own.joint[term - terms.first_term[base]] = joint
            prior += joint
        own.prior[variant], own.said[variant], own.certain[variant] = max(prior, 1e-200), 0, 0
    return base, wanted, slots


@inlined
def _tags(terms: Terms, term: int) -> slice:
    return slice(terms.first_tag[terms.path[term]], terms.first_tag[terms.path[term] + 1])


@inlined
def _share(tokens: Tokens, row: int, base: int, prior: Floats, said: Floats) -> float:
    """Add the token to `said`, and return the probability of its sound."""
    sound, start, stop = 1e-290, tokens.first_candidate[row], tokens.first_candidate[row + 1]
    for at in range(start, stop):
        sound += tokens.likelihood[at] * prior[tokens.variant[at] - base]
    per_sound = 1 / sound
    for at in range(start, stop):
        said[tokens.variant[at] - base] += tokens.likelihood[at] * per_sound
    return sound


@inlined
def _variant_means(terms: Terms, own: Scratch, base: int, wanted: int, slots: int, score: Floats) -> None:
    for variant in own.wanted[:wanted]:
        for slot in range(2 * slots):
            own.means[variant, slot] = 0
        for term in range(terms.first_term[base + variant], terms.first_term[base + variant + 1]):
            joint = own.joint[term - terms.first_term[base]]
            for tag in terms.tag[_tags(terms, term)]:
                own.means[variant, own.slot[tag >> 1]] += joint * score[own.place[tag]]
                own.means[variant, slots + own.slot[tag >> 1]] += joint


@inlined
def _token_mean(tokens: Tokens, own: Scratch, row: int, base: int, width: int) -> None:
    """Share the token out, and put the mean of its variants' first columns in `mean`."""
    per_sound = 1 / _share(tokens, row, base, own.prior, own.said)
    for column in range(width):
        own.mean[column] = 0
    for at in range(tokens.first_candidate[row], tokens.first_candidate[row + 1]):
        share, means = tokens.likelihood[at] * per_sound, own.means[tokens.variant[at] - base]
        for column in range(width):
            own.mean[column] += share * means[column]


@inlined
def _add_square(own: Scratch, slots: int, weight: float) -> None:
    for one in range(slots):
        weighed = weight * own.mean[one]
        for other in range(one + 1):
            own.square[one, other] += weighed * own.mean[other]


@compiled
def share_out(
    tokens: Tokens, terms: Terms, layout: Layout, own: Scratch, cells: Integers, one_in: Integers,
    prior: Floats, said: Floats, log_likelihood: Floats,
) -> None:  # fmt: skip
    """From every variant's prior, its expected tokens over that prior."""
    for cell in cells:
        total = 0.0
        for row in range(layout.first_token[cell], layout.first_token[cell + 1]):
            total += log(_share(tokens, row, 0, prior, said))
        log_likelihood[0] += total


@compiled
def count(
    tokens: Tokens, terms: Terms, layout: Layout, own: Scratch, cells: Integers, one_in: Integers,
    chance: Floats, tags: Floats, log_likelihood: Floats,
) -> None:  # fmt: skip
    """Each parameter's expected -RULE and +RULE tags, from their chances."""
    for cell in cells:
        rows = _rows(layout, cell, one_in)
        if rows[0] >= rows[1]:
            continue
        base, wanted, _ = _enter(tokens, terms, layout, own, cell, rows, chance)
        total = 0.0
        for row in range(*rows):
            total += log(_share(tokens, row, base, own.prior, own.said))
        log_likelihood[layout.group[cell]] += rows[2] * total
        for variant in own.wanted[:wanted]:
            for term in range(terms.first_term[base + variant], terms.first_term[base + variant + 1]):
                share = rows[2] * own.said[variant] * own.joint[term - terms.first_term[base]]
                for tag in terms.tag[_tags(terms, term)]:
                    tags[own.place[tag]] += share


@compiled
def clarity(
    tokens: Tokens, terms: Terms, layout: Layout, own: Scratch, cells: Integers, one_in: Integers,
    given: tuple[Floats, Floats], heard: Floats, if_certain: Floats, rivalled: Floats,
) -> None:  # fmt: skip
    """Each parameter's squared scores: of the tokens, of their variants, and of those of tokens with rivals."""
    chance, score = given
    for cell in cells:
        rows = _rows(layout, cell, one_in)
        base, wanted, slots = _enter(tokens, terms, layout, own, cell, rows, chance)
        _variant_means(terms, own, base, wanted, slots, score)
        for row in range(*rows):
            _token_mean(tokens, own, row, base, slots)
            for slot in range(slots):
                heard[own.parameter[slot]] += own.mean[slot] ** 2
            rivals = 0
            for at in range(tokens.first_candidate[row], tokens.first_candidate[row + 1]):
                rivals += tokens.likelihood[at] > 0
            if rivals == 1:  # Its one variant has the whole token.
                for at in range(tokens.first_candidate[row], tokens.first_candidate[row + 1]):
                    own.certain[tokens.variant[at] - base] += tokens.likelihood[at] > 0
        for variant in own.wanted[:wanted]:
            said = own.said[variant] * own.prior[variant]
            for slot in range(slots):
                square = (own.means[variant, slot] / own.prior[variant]) ** 2
                if_certain[own.parameter[slot]] += said * square
                rivalled[own.parameter[slot]] += max(said - own.certain[variant], 0) * square


@compiled
def moments(
    tokens: Tokens, terms: Terms, layout: Layout, own: Scratch, cells: Integers, one_in: Integers,
    given: tuple[Floats, Floats, Integers, Integers], missing: Floats, scores: Floats, sites: Floats,
) -> None:  # fmt: skip
    """The covariance of the scores given the sound, and each voice's expected scores and sites.

    A parameter's row of `missing` starts at its `row_at`. Its sums for a voice are at the parameter plus `voice_at`.
    """
    chance, score, row_at, voice_at = given
    for cell in cells:
        rows = _rows(layout, cell, one_in)
        if rows[0] >= rows[1]:
            continue
        base, wanted, slots = _enter(tokens, terms, layout, own, cell, rows, chance)
        _variant_means(terms, own, base, wanted, slots, score)
        for row in range(*rows):
            _token_mean(tokens, own, row, base, 2 * slots)
            _add_square(own, slots, -1.0)
            for slot in range(slots):
                at = voice_at[tokens.voice[row]] + own.parameter[slot]
                scores[at] += rows[2] * own.mean[slot]
                sites[at] += rows[2] * own.mean[slots + slot]
        for variant in own.wanted[:wanted]:
            for term in range(terms.first_term[base + variant], terms.first_term[base + variant + 1]):
                for slot in range(slots):
                    own.mean[slot] = 0
                for tag in terms.tag[_tags(terms, term)]:
                    own.mean[own.slot[tag >> 1]] += score[own.place[tag]]
                _add_square(own, slots, own.said[variant] * own.joint[term - terms.first_term[base]])
        first = layout.first_parameter[layout.group[cell]]
        for one in range(slots):
            for other in range(one + 1):
                total, own.square[one, other] = rows[2] * own.square[one, other], 0
                missing[row_at[own.parameter[one]] + own.parameter[other] - first] += total
                missing[row_at[own.parameter[other]] + own.parameter[one] - first] += total * (one != other)
