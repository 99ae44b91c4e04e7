import json
import math

import pytest
from builders import build_study, recording, said
from click.testing import CliRunner

from lenite import Study
from lenite.cli import main
from lenite.rules import LeniteError


@pytest.fixture
def nothing(tmp_path):
    return Study(tmp_path / "absent.duckdb")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    spoken = [said("at", "ae dx", after="ih1")] * 3 + [said("at", "ae t", after="ow1"), said("at", "ae t")]
    spoken += [said("sofa", "s ow f ax")] * 4 + [said("sofa", "s ow f ah")]
    built = build_study(
        tmp_path_factory.mktemp("explained"),
        [recording("one", "ann", spoken)],
        lexicon={"at": ["ae1 t"], "it": ["ih1 t"], "sofa": ["s ow1 f ah0"]},
        rules="R: ah0 -> ax\nF: t -> dx / V _ # V",
    )
    built.estimate()
    return built


def test_explain_needs_no_study_and_makes_none(nothing):
    rows = nothing.explain("Butter", rules="tajchman1995")
    assert dict(rows.select("surface", "derivations").rows())["bcl b ah dx axr"] == "+CMU +FL1 -RV1 +RV3"
    assert rows["probability"].null_count() == rows["tokens"].null_count() == len(rows) == 5
    assert not nothing.path.exists()


def test_probabilities_and_counts_come_from_the_study(study):
    rows = study.explain("sofa").select("surface", "probability", "tokens").rows()
    assert rows == [("s ow f ax", pytest.approx(0.8), 4), ("s ow f ah", pytest.approx(0.2), 1)]


def test_a_word_alone_counts_all_its_tokens_and_shows_forms_that_need_a_neighbour(study):
    plain, flapped = study.explain("at").select("surface", "probability", "tokens", "after").rows()
    assert plain == ("ae t", 1, 2, "")
    assert flapped[:3] == ("ae dx", None, 3)
    assert flapped[3]


def test_a_phrase_puts_its_words_in_context(study):
    rows = study.explain("at it").select("word", "after", "surface", "probability", "tokens").rows()
    assert rows[0] == ("at", "ih1", "ae dx", pytest.approx(0.75), 3)
    assert [row[2] for row in rows[1:]] == ["ae t", "ih t"]


def test_other_rules_borrow_no_probabilities_and_leave_the_study_alone(study):
    assert study.explain("sofa", rules="tajchman1995")["probability"].null_count() == 2
    assert study.sql("SELECT count(*) FROM rule_set").item() == 1


@pytest.mark.parametrize("phones", ["b ah dx axr", "B AH1 DX AXR", "[b ʌ ɾ ɚ]"])
def test_a_phone_string_is_parsed(nothing, phones):
    rows = nothing.explain("butter", rules="tajchman1995", phones=phones)
    assert rows.select("derivations", "unexplained").rows() == [("+CMU +FL1 -RV1 +RV3", "bcl b -> b")]


def test_steps(nothing):
    rows = nothing.explain("butter", rules="tajchman1995", phones="bcl b ah dx ax", steps=True)
    assert rows.select("rule", "form").rows() == [
        ("+CMU", "b ah1 t er0"),
        ("CL", "bcl b ah1 tcl t er0"),
        ("+RV1", "bcl b ah1 tcl t ax0"),
        ("+FL1", "bcl b ah1 dx ax0"),
    ]


def test_a_reduction_is_explained_under_either_spelling(nothing):
    rows = nothing.explain("gonna", rules="reductions")
    assert rows.equals(nothing.explain("going to", rules="reductions"))
    assert rows["derivations"].str.contains("+GONNA", literal=True).any()


def test_a_rule_that_never_matches_is_named(study, tmp_path, caplog):
    (tmp_path / "my.rules").write_text("USED: f -> v\nIDLE: t -> dx / V _ V")
    study.explain("it", rules=tmp_path / "my.rules")
    assert [record.args for record in caplog.records if record.levelname == "WARNING"] == [("IDLE",)]


@pytest.mark.parametrize(
    ("words", "phones", "message"),
    [
        (["?!"], None, "Give from 1"),
        (["at it"], "ae t", "one word"),
        (["at"], "ae zz9", '"zz9" is not a phone'),
    ],
)
def test_mistakes(study, words, phones, message):
    with pytest.raises(LeniteError, match=message):
        study.explain(*words, phones=phones)


def test_the_command_prints_only_columns_that_say_something_but_json_has_them_all(nothing):
    command = ["explain", "butter", "--db", str(nothing.path)]
    assert CliRunner().invoke(main, command).stdout.split()[:3] == ["word", "surface", "derivations"]
    assert json.loads(CliRunner().invoke(main, [*command, "--format", "json"]).stdout)[0]["tokens"] is None
    assert "+FL1" in CliRunner().invoke(main, [*command, "--steps"]).stdout


def test_export_fst_weighs_the_spoken_words_by_the_estimate(study, tmp_path):
    result = CliRunner().invoke(main, ["export", "fst", str(tmp_path / "fst"), "--db", str(study.path)])
    assert result.exit_code == 0
    assert (tmp_path / "fst/words.syms").read_text().split()[::2] == ["<eps>", "at", "sofa"]
    arcs = [line.split() for line in (tmp_path / "fst/rules/01-R.txt").read_text().splitlines()]
    weights = {arc[3]: float(arc[4]) for arc in arcs if arc[2:3] == ["ah0"]}
    assert weights == pytest.approx({"ax0": -math.log(0.8), "ah0": -math.log(0.2)}, rel=1e-3)
    study.export_fst(tmp_path / "all", all=True)
    assert "it" in (tmp_path / "all/words.syms").read_text().split()
