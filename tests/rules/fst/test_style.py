import pickle

import pytest

from lenite.rules import LeniteError, builtin_rules, parse_rules
from lenite.rules.fst.style import shift_of, styled

RULES = "A: t -> dx\nB: s -> z\nC: k -> g | q\n"
MORE, LESS = pytest.approx(0.953, abs=1e-3), pytest.approx(0.047, abs=1e-3)


def test_a_rule_is_a_reduction_unless_its_file_says_otherwise():
    rules = pickle.loads(pickle.dumps(parse_rules(f"lean careful B\n{RULES}lean neither C", "test")))
    assert styled({}, {}, rules, shift_of("casual")) == {"A": MORE, "B": LESS, "C": 0.5, "C.2": 0.5}
    assert styled({}, {}, rules, shift_of("Careful")) == {"A": LESS, "B": MORE, "C": 0.5, "C.2": 0.5}


def test_the_shift_is_in_log_odds_and_leaves_a_certain_rate_from_half_a_site():
    measured, sites = {"A": 0.2, "B": 0.0, "C": 1.0, "C.2": 1.0}, dict.fromkeys(("A", "B", "C", "C.2"), 4)
    rules = parse_rules(RULES, "test")
    fourfold = styled(measured, sites, rules, shift_of("1.386294"))
    assert fourfold == pytest.approx({"A": 0.5, "B": 4 / 13, "C": 1, "C.2": 1}, abs=1e-6)
    assert styled(measured, sites, rules, 0) == measured


def test_built_in_rules_keep_their_leanings_when_included_unless_overruled():
    rates = styled({}, {}, parse_rules("include learner\nlean casual RD", "mine"), 3)
    assert [rates[name] for name in ("FL1", "GO", "EP", "VB", "RD")] == [MORE, LESS, 0.5, 0.5, MORE]


def test_a_leaning_does_not_make_another_set():
    english = builtin_rules("english")
    assert parse_rules("include english\nlean careful TD", "english") == english
    assert parse_rules("include english without TD", "english") != english


def test_a_rule_left_out_of_an_include_takes_its_leaning_along():
    def includer(name, origin):
        return f"{RULES}lean careful A, B\nlean casual C.2", name

    assert parse_rules('include "x" without A C', "test", includer=includer).leanings == {"B": "careful"}


@pytest.mark.parametrize(
    ("line", "message"),
    [("lean careful Bb", 'test:4: .*Did you mean "B"'), ("lean fast A", "test:4: write"), ("lean", "write")],
)
def test_a_wrong_leaning_is_named(line, message):
    with pytest.raises(LeniteError, match=message):
        parse_rules(RULES + line, "test")


@pytest.mark.parametrize("style", ["fast", "nan", "inf", 21, ""])
def test_a_wrong_style_is_refused(style):
    with pytest.raises(LeniteError, match="is not a style"):
        shift_of(style)
