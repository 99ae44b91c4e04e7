"""Base forms' weights and words' own rates."""

import pytest
from builders import build_study, recording, said

from lenite.analysis.export.lexicon_weights import lexicon_weights
from lenite.schema.stores.lexicon import replace_source

LEXICON = {"data": ["d ey1 t ah0", "d ae1 t ah0"], "atom": ["ae1 t ah0 m"], "otter": ["aa1 t er0"]}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    women = [*[said("data", "d ey dx ah")] * 89, *[said("data", "d ae dx ah")] * 10, said("otter", "aa t er")]
    men = [said("atom", "ae t ah m")] * 100
    made = build_study(
        tmp_path_factory.mktemp("training"),
        [recording("a", "ann", women), recording("b", "bob", men)],
        lexicon=LEXICON,
        rules="FL: t -> dx / V _ V",
        speakers={"ann": {"sex": "F"}, "bob": {"sex": "M"}},
    )
    made.estimate()
    return made


def weights(study, where=None, **options):
    with study._reading() as db:
        return lexicon_weights(db, where, **options)


def test_a_groups_weights_are_its_rates(study):
    found = weights(study, "sex=F")
    assert found.rules == {"FL": 0.99}
    assert found.base_forms.is_empty()
    assert found.word_rules.is_empty()


def test_base_forms_get_their_smoothed_shares(study):
    found = weights(study, base_forms=True)
    assert dict(found.base_forms.select("phones", "weight").rows()) == pytest.approx(
        {"d ey1 t ah0": 0.895, "d ae1 t ah0": 0.105}
    )
    assert found.rules == pytest.approx({"FL": 0.495})


def test_a_rare_word_stays_near_the_shared_rate_and_a_common_one_leaves_it(study):
    own = dict(weights(study, per_word=True).word_rules.select("word", "probability").rows())
    assert own == pytest.approx({"otter": 4.95 / 11, "atom": 4.95 / 110, "data": 103.95 / 109})


def test_learned_base_forms_free_a_rule_from_a_form_that_nobody_says(tmp_path):
    """Everyone flaps half the time, and the dictionary's second "data", with a flap written in, is never meant."""
    spoken = [
        said("atom", "ae dx ah m"),
        said("atom", "ae t ah m"),
        said("data", "d ey dx ah"),
        said("data", "d ey t ah"),
    ]
    lexicon = {"atom": LEXICON["atom"], "data": ["d ey1 t ah0"]}
    study = build_study(
        tmp_path, [recording("a", "ann", spoken * 200)], lexicon=lexicon, rules="FL: t -> dx / V _ V"
    )
    with study._writing() as db:
        replace_source(db, "MORE", {"data": (("d", "ey1", "dx", "ah0"),)})
    assert study.estimate()["probability"].item() < 0.42
    assert study.estimate(base_forms="learned")["probability"].item() == pytest.approx(0.5, abs=0.03)
    assert study.sql("SELECT probability FROM derivations WHERE source = 'MORE'").item() < 0.1
    assert study.rates(where="speaker=ann")["probability"].item() == pytest.approx(0.5, abs=0.03)
