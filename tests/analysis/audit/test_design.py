import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lenite.analysis.audit.design import allocate, choose


def allocated(count, sites, answered, group, minor=None):
    flags = np.array(minor or [False] * len(sites))
    return allocate(count, np.array(sites), np.array(answered), np.array(group), flags).tolist()


def test_groups_get_equal_samples_and_a_small_one_leaves_the_rest_to_the_others():
    assert allocated(100, [1000, 200], [0, 0], [0, 1]) == pytest.approx([50, 50])
    assert allocated(100, [1000, 20], [0, 0], [0, 1]) == pytest.approx([80, 20])
    assert allocated(100, [1000, 1000], [40, 0], [0, 1]) == pytest.approx([30, 70])


def test_new_recordings_come_first_and_speakers_of_no_group_get_only_their_share():
    assert allocated(50, [1000, 1000], [100, 0], [0, 0]) == pytest.approx([0, 50])
    assert allocated(105, [1000, 500, 100], [0, 0, 0], [0, 1, 2], [False, False, True]) == pytest.approx(
        [50, 50, 5]
    )


@given(st.lists(st.integers(1, 40), min_size=1, max_size=6), st.data())
def test_a_draw_has_as_many_different_sites_as_were_asked_for(sizes, data):
    count, stratum = data.draw(st.integers(1, sum(sizes))), np.repeat(np.arange(len(sizes)), sizes)
    taken = np.array(allocated(count, sizes, [0] * len(sizes), range(len(sizes))))
    random = np.random.default_rng(count)
    drawn = choose(count, (taken / sizes)[stratum], stratum, random.integers(3, size=len(stratum)), random)
    assert len(set(drawn)) == count
    assert np.abs(np.bincount(stratum[drawn], minlength=len(sizes)) - taken).max() < 1.001


def test_every_site_is_as_likely_to_be_drawn_and_to_come_first():
    random, speaker = np.random.default_rng(0), np.repeat([0, 1, 2], [2, 3, 7])
    draws = np.array([choose(3, np.full(12, 0.25), speaker * 0, speaker, random) for _ in range(3000)])
    assert np.bincount(draws.ravel()) / 3000 == pytest.approx(0.25, abs=0.025)
    assert np.bincount(draws[:, 0]) / 3000 == pytest.approx(1 / 12, abs=0.017)
