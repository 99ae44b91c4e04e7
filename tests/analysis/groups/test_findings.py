import polars as pl

from lenite.analysis.groups.findings import findings

COLUMNS = ["rule", "title", "group_rate", "versus_rate", "low", "high", "p_value", "note"]
FOUND = ("A", "Tapping", 0.3, 0.5, -0.3, -0.1, 0.0499, None)
UNCLEAR = ("B", "", 0.6, 0.3, 0.01, 0.5, 0.08, "few speakers")


def comparison(*rows):
    difference = pl.col("group_rate") - pl.col("versus_rate")
    frame = pl.DataFrame(rows, COLUMNS, orient="row").cast({"note": pl.String, "p_value": pl.Float64})
    return frame.with_columns(group=pl.lit("M"), versus=pl.lit("F"), difference=difference)


def test_a_sentence_names_the_higher_group_and_the_size_of_the_gap():
    assert findings(comparison(FOUND)).found == [
        "Tapping (A) is more frequent for F than for M: 50% against 30%, "
        "a gap of 20 points (95% interval 10 to 30; p = 0.049)."
    ]


def test_it_claims_a_difference_only_when_the_corrected_test_does():
    found, caveats, notes = findings(comparison(FOUND, UNCLEAR), only="B")
    assert found[0].startswith("B shows no clear difference between M and F: 60% against 30%")
    assert "corrected for 2 tests" in caveats[-1]
    assert notes == "Note: few speakers."


def test_the_verb_agrees_with_the_title():
    titles = ("Weak forms", "Epenthesis", "Aspiration of s", "Flapping across words")
    sentences = [findings(comparison(("A", title, *FOUND[2:]))).found[0] for title in titles]
    assert [" are more " in sentence for sentence in sentences] == [True, False, False, False]


def test_of_many_tests_only_the_clear_ones_are_told():
    assert len(findings(comparison(FOUND, *[UNCLEAR] * 5)).found) == 1
    assert findings(comparison(*[UNCLEAR] * 5)).found == ["None of the 5 tests shows a clear difference."]


def test_with_no_test_it_says_what_stood_in_the_way():
    untested = (*FOUND[:-2], None, "few sites; one speaker: no interval")
    assert findings(comparison(untested)).found == [
        "The groups cannot be compared: one speaker: no interval."
    ]


def test_a_sentence_rounds_p_as_the_table_does():
    (sentence,) = findings(comparison((*FOUND[:6], 0.0077, None))).found
    assert "p = 0.008" in sentence
