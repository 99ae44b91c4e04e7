import json
import os
from pathlib import Path

import pytest
from builders import build_study, recording, said
from click.testing import CliRunner

from lenite import LeniteError
from lenite.cli import main
from lenite.schema.records import Interval

FLAP, STOP = "bcl b ah dx axr", "bcl b ah tcl t axr"
SPEAKERS = ["ann", "bob", "cat", "dan", "eve"]
HEARD = [FLAP] * 6 + [STOP] * 4


def spoken(speaker, forms):
    return recording(f"{speaker}/one", speaker, [said("butter", form) for form in forms])


def write_timit(path, late):
    """HEARD as a transcriber wrote it: `late` samples later, and with a stop in place of the first flap."""
    tokens = spoken("", HEARD).alignments[0].tokens
    heard = [phone for token in tokens for phone in token.phones]
    heard[3:4] = [Interval(0.25, 0.28, "tcl"), Interval(0.28, 0.3, "t")]
    words, phones = (
        [f"{round(16000 * start) + late} {round(16000 * end) + late} {label}\n" for start, end, label in tier]
        for tier in ([(token.start, token.end, token.word) for token in tokens], heard)
    )
    path.parent.mkdir()
    for suffix, lines in ((".wrd", words), (".phn", phones)):
        path.with_suffix(suffix).write_text("".join(lines))
        os.utime(path.with_suffix(suffix), (1e9, 1e9))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = build_study(tmp_path_factory.mktemp("study"), [spoken(name, HEARD) for name in SPEAKERS])
    study.estimate()
    return study


@pytest.fixture(scope="module")
def gold(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gold")
    for number, name in enumerate(SPEAKERS):
        write_timit(folder / name / "one", 80 + 40 * number)
    write_timit(folder / "stranger" / "two", 0)
    return folder


def test_evaluate_scores_each_rule_and_leaves_the_study_alone(study, gold, tmp_path):
    before = study.path.read_bytes()
    found = study.evaluate(gold, plot=tmp_path / "new" / "rates.svg")
    assert study.path.read_bytes() == before
    flapping = found.rules.filter(rule="FL1").select(
        "sites", "speakers", "rate", "gold_rate", "agreement", "kappa"
    )
    assert flapping.row(0) == pytest.approx((50, 5, 0.6, 0.5, 0.9, 0.8))
    assert found.rules.filter(rule="VH1").select("kappa", "note").row(0) == (None, "no sites")
    assert dict(found.summary.select("measure", "value").rows())["onset_error_ms"] == pytest.approx(10)
    assert [Path(problem.path).name for problem in found.problems] == ["two.phn"]
    assert ">FL1<" in (tmp_path / "new" / "rates.svg").read_text()


def test_a_rule_that_the_gold_has_no_label_for_is_not_scored(study, tmp_path):
    rows = []
    for token in spoken("ann", HEARD).alignments[0].tokens:
        edges = [token.start + n * (token.end - token.start) / 4 for n in range(5)]
        rows += [
            f"ann/one 1 {a:.4f} {b - a:.4f} {p}"
            for a, b, p in zip(edges, edges[1:], ["B", "AH1", "T", "ER0"], strict=False)
        ]
    words = [
        f"ann/one 1 {t.start} {t.end - t.start:.4f} butter" for t in spoken("ann", HEARD).alignments[0].tokens
    ]
    (tmp_path / "phones.ctm").write_text("\n".join(rows) + "\n")
    (tmp_path / "words.ctm").write_text("\n".join(words) + "\n")
    result = CliRunner().invoke(
        main, ["evaluate", str(tmp_path), "--db", str(study.path), "--format", "json"]
    )
    assert result.exit_code == 0, result.output
    (flapping,) = [row for row in json.loads(result.stdout) if row["rule"] == "FL1"]
    assert (flapping["gold_rate"], flapping["kappa"]) == (None, None)
    assert flapping["note"] == "the gold cannot show it: the source has no label for dx"


def test_gold_of_other_recordings_is_an_error(study, gold):
    with pytest.raises(LeniteError, match="no transcription of a recording in the study"):
        study.evaluate(gold / "stranger")


def test_a_study_with_no_estimate_says_what_to_do(gold, tmp_path):
    with pytest.raises(LeniteError, match="lenite estimate"):
        build_study(tmp_path, [spoken("ann", HEARD)]).evaluate(gold)
