import numpy as np
import pytest
from listeners import Group, independent, population, sampled, without_model

from lenite.analysis.audit.estimator import audited_rate


def trials(group, count, repeats):
    sites, random = population(group), np.random.default_rng(1)
    return [sampled(sites(random), count, random) for _ in range(repeats)]


@pytest.mark.parametrize(
    ("seed", "expected"),
    [(0, (0.3728, 0.3348, 0.4109)), (1, (0.4146, 0.3768, 0.4524))],
)
def test_independent_sites_give_what_ppi_python_gives(seed, expected):
    """The figures are those of ppi-python 0.2.3, from `benchmarks/audit_simulation.py`."""
    rate = audited_rate(independent(seed))
    assert (rate.probability, rate.low, rate.high) == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize(
    ("group", "count"),
    [
        (Group(shift=0.15, sites=30), 100),
        (Group(shift=-0.15, speakers=4, speaker_spread=1.0), 60),
        (Group(rate=0.03, shift=0.15, sites=20), 60),
        (Group(shift=0.15, absent=0.5, sites=20), 40),
    ],
)
def test_a_biased_ear_gives_an_unbiased_rate_whose_interval_covers(group, count):
    rates = [audited_rate(sites) for sites in trials(group, count, 400)]
    errors = np.array([rate.probability for rate in rates]) - group.rate
    assert abs(errors.mean()) < 3 * errors.std() / 20
    assert 0.925 <= np.mean([rate.low <= group.rate <= rate.high for rate in rates]) <= 0.99


@pytest.mark.parametrize(("clarity", "least", "most"), [(1.7, 1.4, 2), (0.01, 0.97, 1.05)])
def test_a_good_ear_narrows_the_interval_and_a_deaf_one_costs_nothing(clarity, least, most):
    drawn = trials(Group(clarity=clarity, speakers=200, sites=15), 150, 40)
    helped, alone = (
        np.mean([(rate := audited_rate(view(sites))).high - rate.low for sites in drawn])
        for view in (lambda sites: sites, without_model)
    )
    assert least < (alone / helped) ** 2 < most


def test_with_every_site_coded_the_rate_is_the_listeners():
    sites = population(Group(shift=0.2, absent=0.3))(np.random.default_rng(0))
    assert audited_rate(sites).probability == pytest.approx(sites.heard.sum() / sites.heard_weight.sum())


def test_a_sample_of_one_answer_throughout_leaves_room_for_the_other():
    (sites,) = trials(Group(), 30, 1)
    rate = audited_rate(sites._replace(heard=sites.heard * 0))
    assert (rate.probability, rate.low, rate.high) == pytest.approx((0, 0, 0.118), abs=0.003)
    assert audited_rate(sites._replace(heard_weight=sites.heard_weight * 0)) is None


def test_many_sites_of_three_speakers_do_not_prove_that_nobody_applies_a_rule():
    (sites,) = trials(Group(speakers=3), 200, 1)
    assert audited_rate(sites._replace(heard=sites.heard * 0)).high > 0.1


def test_thinning_the_uncoded_sites_changes_little():
    (sites,) = trials(Group(shift=0.15, sites=2000), 200, 1)
    coded = ~np.isnan(sites.heard)
    kept = coded | (np.arange(len(coded)) % 5 == 0)
    thinned = type(sites)(*(column[kept] for column in sites._replace(copies=np.where(coded, 1, 5))))
    assert audited_rate(thinned)[:3] == pytest.approx(audited_rate(sites)[:3], abs=0.006)
