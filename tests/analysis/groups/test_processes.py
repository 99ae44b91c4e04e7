import polars as pl
import pytest
from builders import build_study, recording, said
from polars.testing import assert_frame_equal
from simulation import World, simulate

from lenite.schema.errors import StudyError

RULES = """
TH: th -> t
TD: t -> ∅ / _ #
FL1: t -> dx / V _ V
FL2: t -> dx / V _
process flapping "Flapping" example "water": FL1 FL2 at t
"""
LEXICON = {"city": ["s ih1 t iy0"], "cat": ["k ae1 t"], "ether": ["iy1 th er0"]}
SPOKEN = [
    said("city", "s ih dx iy"),
    said("city", "s ih t iy"),  # two rules declined, at one place
    said("cat", "k ae dx"),
    said("cat", "k ae"),  # deletion came first, but it could have been flapped
    said("cat", "k ae t"),
    said("ether", "iy dx er"),  # no t in the base form
]


def test_each_place_in_a_base_form_is_one_site(tmp_path):
    study = build_study(tmp_path, [recording("a", "ann", SPOKEN)], lexicon=LEXICON, rules=RULES)
    sites = study.sql(
        "SELECT word, place, probability, round(weight, 9) FROM token_sites('word_token', processes := true) "
        "WHERE rule = 'flapping' ORDER BY token_id"
    )
    assert sites.rows() == [("city", 2, 1, 1), ("city", 2, 0, 1), ("cat", 2, 1, 1), *[("cat", 2, 0, 1)] * 2]


def test_a_rate_is_the_share_of_those_places_where_it_happened(tmp_path):
    spoken = [recording(name, name, SPOKEN) for name in ("ann", "bob")]
    study = build_study(tmp_path, spoken, lexicon=LEXICON, rules=RULES)
    fresh = study.rates(processes=True)
    study.estimate()
    assert fresh.filter(process="flapping").select("probability", "sites", "example").row(0) == (
        0.4,
        10,
        "water",
    )
    assert_frame_equal(study.rates(processes=True), fresh)
    assert_frame_equal(study.sql("FROM process_rates").select(fresh.columns), fresh)
    assert study.rates()["rule"].to_list() == ["TH", "TD", "FL1", "FL2"]
    by_context = study.rates("phone_after", processes=True).filter(process="flapping")
    assert by_context.select("phone_after", "probability", "sites").rows() == [
        ("iy", 0.5, 4),
        ("pause", 0.333333, 6),
    ]


@pytest.fixture(scope="module")
def unclear(tmp_path_factory):
    """Sixty studies with a poor ear. Two rules flap at the same places, and deletion comes before both."""
    world = World(
        rules=f"{RULES}process deletion: TD",
        lexicon=LEXICON,
        rates={"TH": 0.3, "TD": 0.4, "FL1": 0.5, "FL2": 0.3},
        tokens=480,
        speakers=12,
        replicates=60,
        clarity=1.5,
    )
    study = simulate(tmp_path_factory.mktemp("unclear") / "study.duckdb", world)
    study.estimate()
    return study


def test_a_process_of_one_rule_has_that_rules_rate_and_interval(unclear):
    figures = ["probability", "low", "high", "sampling_low", "sampling_high", "sites", "speakers"]
    for by in ((), "sex"):
        process = unclear.rates(by, processes=True).filter(process="deletion")
        assert_frame_equal(process[figures], unclear.rates(by).filter(rule="TD")[figures], abs_tol=2e-4)


def test_intervals_hold_the_planted_rate_and_are_no_wider_than_they_need_be(unclear):
    planted = ((1 - 0.5 * 0.7) + 0.6 * 0.3) / 2
    rates = unclear.rates("replicate", processes=True).filter(process="flapping")
    assert rates["probability"].mean() == pytest.approx(planted, abs=0.015)
    assert ((rates["sampling_low"] < planted) & (planted < rates["sampling_high"])).mean() >= 0.9
    margin = (rates["sampling_high"] - rates["sampling_low"]).mean() / 2
    assert 1.7 < margin / rates["probability"].std() < 2.9


def test_a_planned_test_is_corrected_for_no_other(unclear):
    every, planned = unclear.compare("sex", processes=True), unclear.compare("sex", rules="Flapping")
    assert planned["process"].to_list() == ["flapping"]
    assert planned["difference"].item() == every.filter(process="flapping")["difference"].item()
    assert planned["p_value"].item() < every.filter(process="flapping")["p_value"].item()
    assert unclear.compare("sex", rules=["fl2", "TD"])["rule"].to_list() == ["TD", "FL2"]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"rules": "flaping"}, 'Did you mean "flapping"'),
        ({"rules": ["FL1", "flapping"]}, "tested apart"),
        ({"rules": "FL1", "processes": True}, "leave out --processes"),
    ],
)
def test_a_wrong_name_gets_its_remedy(unclear, asked, message):
    with pytest.raises(StudyError, match=message):
        unclear.compare("sex", **asked)


def test_the_rates_count_the_places_that_the_view_lists(tmp_path):
    study = simulate(tmp_path / "study.duckdb", World(rules="english", tokens=600, edges=("", "ah0", "n")))
    study.estimate()
    listed = study.sql(
        "SELECT rule AS process, sum(weight * probability) / sum(weight) AS probability, round(sum(weight)) AS sites "
        "FROM token_sites('word_token', processes := true) GROUP BY ALL ORDER BY 1"
    )
    rated = study.rates(processes=True).filter(pl.col("sites") > 0).select(listed.columns).sort("process")
    assert len(rated) > 5
    assert_frame_equal(rated, listed, check_dtypes=False, abs_tol=0.02)
