"""The chain, against a list of all its paths."""

import math
from collections import Counter
from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lenite.rules import Derivation
from lenite.rules.fst.generation import Chain, Way

PAUSE = ("", "")


@st.composite
def texts(draw):
    """Few surface forms, so that one is often reached through several junctions."""
    junctions = [[PAUSE], *[[("a", "x"), ("a", "y"), ("b", "x")]] * draw(st.integers(0, 2)), [PAUSE]]
    forms = st.lists(st.tuples(st.sampled_from("ptk"), st.floats(0.01, 1)), min_size=1, max_size=3)
    return [
        [
            Way(left, right, (), Derivation((phone,), ()), weight)
            for left, right in product(lefts, rights)
            for phone, weight in draw(forms)
        ]
        for lefts, rights in pairwise(junctions)
    ]


def surface(ways):
    return tuple(way.derivation.surface for way in ways)


def weight(ways):
    return math.prod(way.weight for way in ways)


def paths(words):
    return [ways for ways in product(*words) if all(a.right == b.left for a, b in pairwise(ways))]


def probabilities(words):
    summed = Counter()
    for ways in paths(words):
        summed[surface(ways)] += weight(ways)
    return {form: share / summed.total() for form, share in summed.items()}


@given(texts(), st.integers(1, 30))
def test_the_most_probable_are_those_of_brute_force(words, count):
    expected, every = probabilities(words), paths(words)
    found = Chain(words).most_probable(count)
    assert [p.probability for p in found] == pytest.approx(sorted(expected.values(), reverse=True)[:count])
    for ways, probability in found:
        assert probability == pytest.approx(expected[surface(ways)])
        assert weight(ways) == pytest.approx(max(weight(p) for p in every if surface(p) == surface(ways)))


@given(texts())
def test_samples_come_as_often_as_they_are_probable(words):
    drawn = Chain(words).sample(2000, seed=1)
    counts = Counter(surface(ways) for ways, _ in drawn)
    assert all(abs(counts[form] / 2000 - p) < 0.05 for form, p in probabilities(words).items())
    assert all(a.right == b.left for ways, _ in drawn[:50] for a, b in pairwise(ways))
