import pytest
from builders import build_study, recording, said
from ingest_setup import FLAPPED, LEXICON, PLAIN, RULES, grid, new_study
from textgrids import write_files

NOT_OBSERVABLE = "not observable"


@pytest.fixture
def study(tmp_path):
    return new_study(tmp_path / "study.duckdb")


def ingest(study, name, *words, **options):
    return rates_of(
        study.ingest(
            write_files(study.path.parent / name, {f"{name}.TextGrid": grid(*words)}), **options
        ).rates
    )


def rates_of(frame):
    return {
        rule: NOT_OBSERVABLE if NOT_OBSERVABLE in (note or "") else probability and round(probability, 3)
        for rule, probability, note in frame.select("rule", "probability", "note").rows()
    }


def test_a_string_settles_what_it_can_and_keeps_its_unexplained_edits(study):
    other_vowel, no_stop, other_word = (
        "butter: bcl b uh dx axr",
        "butter: bcl b ah axr",
        "butter: m aa r jh ax r ix n",
    )
    assert ingest(study, "hand", PLAIN, other_vowel, no_stop, other_word)["FL"] == 0.5
    rows = study.sql("SELECT match, edits FROM token_matches ORDER BY token_id").rows()
    assert [match for match, _ in rows] == ["exact", "partial", "partial", "unexplained"]
    assert rows[1][1] == "ah -> uh"
    assert study.sql("SELECT exact, partial, unexplained FROM alignment_sources").row(0) == (0.25, 0.5, 0.25)


def test_a_source_with_no_flap_says_nothing_of_flapping(study):
    rates = ingest(study, "mfa", "butter: B AH1 T ER0", "best: B EH1 S", "best: B EH1 S T")
    assert rates == {"TD": 0.5, "RV": NOT_OBSERVABLE, "FL": NOT_OBSERVABLE, "UR": NOT_OBSERVABLE}
    assert ingest(study, "hand", FLAPPED, PLAIN)["FL"] == 0.5


def test_a_rule_that_needs_an_unwritten_reduction_is_counted_as_if_it_had_happened(study):
    rates = ingest(study, "buckeye", "butter: b ah dx er", *["butter: b ah t er"] * 3)
    assert (rates["RV"], rates["FL"]) == (NOT_OBSERVABLE, 0.25)


def test_a_dictionarys_own_variants_are_no_evidence(study, caplog):
    rates = ingest(study, "mfa", "last: L AE1 S", "last: L AE1 S T", "best: B EH1 S T")
    assert rates["TD"] == NOT_OBSERVABLE
    assert "only copy a dictionary's forms" in caplog.text


def test_a_variable_that_was_coded_by_hand_on_such_an_alignment_counts(study):
    assert ingest(study, "coded", *["is: IH1 Z"] * 20, "best: B EH1 S", "best: B EH1 S T")["TD"] == 0.5


def test_an_unknown_dictionary_is_told_by_its_fixed_forms(study, caplog):
    assert ingest(study, "ipa", *["butter: b ʌ ɾ ɚ"] * 200)["FL"] == NOT_OBSERVABLE
    assert "a few fixed forms" in caplog.text


def test_folders_of_one_source_are_judged_together(study):
    assert ingest(study, "monday", PLAIN, PLAIN, PLAIN, source="lab")["FL"] == NOT_OBSERVABLE
    assert ingest(study, "tuesday", FLAPPED, source="lab")["FL"] == 0.25


def test_a_rule_that_our_own_aligner_was_not_given_is_not_observable(tmp_path):
    words = [
        said("butter", "bcl b ah dx axr"),
        said("butter", "bcl b ah tcl t axr"),
        said("best", "bcl b eh s tcl t"),
    ]
    study = build_study(tmp_path, [recording("a", "ann", words)], lexicon=LEXICON, rules="tajchman1995")
    (tmp_path / "more.rules").write_text(RULES, encoding="utf-8")
    rates = rates_of(study.estimate(rules=tmp_path / "more.rules"))
    assert (rates["FL"], rates["TD"], rates["UR"]) == (0.5, NOT_OBSERVABLE, NOT_OBSERVABLE)
