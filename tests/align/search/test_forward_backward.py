import itertools
from collections import defaultdict

import numpy as np
import pytest

from lenite.align.search.forward_backward import weigh
from lenite.align.search.packed_variants import END

FRAMES = 7
UNITS = [[(0,), (0, 1), (0, 2), (1, 2)], [(1,), (2, 0)]]
# States, stay, skip, hurry, column.
PHONES = np.array([[1, 0.5, 0.0, 0.01, 0], [2, 0.3, 0.1, 0.01, 1], [1, 0.7, 0.2, 0.01, 2]])


def segment(phone, start, end, like, onsets):
    states, stay, skip, hurry, _ = PHONES[phone]
    length = end - start
    if not length:
        return skip
    duration = stay ** (length - 1) * (1 - stay)
    if states == 2:
        duration = hurry * duration + (length - 1) * stay ** (length - 2) * (1 - stay) ** 2
    return duration * onsets[start] * like[phone, start:end].prod()


@pytest.mark.parametrize("seed", range(4))
def test_scores_and_boundaries_are_those_of_summing_over_every_timing(seed):
    random = np.random.default_rng(seed)
    like, onsets = random.uniform(0.05, 1, (3, FRAMES)).astype(np.float32), random.uniform(0.2, 2, FRAMES)
    totals, moments = defaultdict(float), defaultdict(float)
    for first, second in itertools.product(*UNITS):
        for cuts in itertools.combinations_with_replacement(range(FRAMES + 1), len(first + second) - 1):
            edges = np.array([0, *cuts, FRAMES])
            weight = 1.0
            for phone, start, end in zip(first + second, edges, edges[1:], strict=False):
                weight *= segment(phone, start, end, like, onsets)
            for key, own in (((0, first), edges[: len(first) + 1]), ((1, second), edges[len(first) :])):
                totals[key] += weight
                moments[key] += weight * own
    order = [
        key for unit in (1, 0) for key in sorted((k for k in totals if k[0] == unit), key=totals.get)[::-1]
    ]
    best = {unit: max(total for key, total in totals.items() if key[0] == unit) for unit in (0, 1)}

    packed = np.array([phone for unit in UNITS for form in unit for phone in (*form, END)], np.uint8)
    found = weigh(like, onsets, PHONES, packed, np.array([4, 2]), np.array([[0, FRAMES]] * 2), 99.0, 10)

    assert found.variants.tolist() == [UNITS[unit].index(form) for unit, form in order]
    assert found.scores == pytest.approx([np.log(totals[key] / best[key[0]]) for key in order], abs=1e-4)
    assert found.boundaries == pytest.approx(
        np.concatenate([moments[k] / totals[k] for k in order]), abs=1e-4
    )
