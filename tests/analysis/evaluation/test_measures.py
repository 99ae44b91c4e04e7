import numpy as np
import pytest
from scipy.special import expit

from lenite.analysis.evaluation.measures import MEASURES, by_speaker, measure_rule, site_terms


def measured(p, gold, speaker):
    ones = np.ones(len(p))
    terms = site_terms(np.array(p, float), ones, np.array(gold, float), ones, ones)
    return measure_rule(terms, by_speaker(terms, np.array(speaker), max(speaker) + 1))


def sample(random, speakers, sites):
    """Speakers differ in their rates and in how clearly they are heard. The probabilities are calibrated."""
    speaker = np.repeat(np.arange(speakers), sites)
    odds, clarity = random.normal(0, 0.7, speakers)[speaker], random.uniform(0.7, 2.5, speakers)[speaker]
    gold = random.random(len(speaker)) < expit(odds)
    return expit(odds + clarity * random.normal(clarity * (gold - 0.5))), gold, speaker


def test_a_table_worked_by_hand():
    p = [0.9] * 20 + [0.9] * 5 + [0.2] * 10 + [0.2] * 15
    gold = [1] * 20 + [0] * 5 + [1] * 10 + [0] * 15
    found = {name: estimate.value for name, estimate in measured(p, gold, [0, 1] * 25).items()}
    assert found == pytest.approx(
        {"rate": 0.55, "gold_rate": 0.6, "difference": -0.05, "agreement": 0.7, "kappa": 0.4}
        | {"brier": 0.225, "slope": 0.4 / 0.7}
    )


def test_always_picking_the_commoner_variant_earns_no_kappa():
    assert measured([1] * 10, [1] * 9 + [0], [0, 1] * 5)["kappa"].value == pytest.approx(0)


def test_kappa_is_undefined_where_the_gold_never_varies():
    assert measured([1, 1, 0, 1], [1] * 4, [0, 0, 1, 1])["kappa"].value is None


def test_a_perfect_score_on_few_sites_has_a_margin():
    found = measured([0, 1] * 5, [0, 1] * 5, np.repeat(range(5), 2))["agreement"]
    assert found.value == 1
    assert found.low < 0.8


def test_one_speaker_gives_no_interval():
    assert measured([0, 1, 1], [0, 1, 0], [0] * 3)["kappa"].low is None


def test_intervals_cover_the_truth_with_eight_speakers_who_differ():
    random = np.random.default_rng(0)
    truth = measured(*sample(random, 4000, 60))
    assert truth["slope"].value == pytest.approx(1, abs=0.02)
    trials = [measured(*sample(random, 8, 60)) for _ in range(300)]
    for name in MEASURES:
        assert 0.92 <= np.mean([t[name].low <= truth[name].value <= t[name].high for t in trials]) < 1, name
