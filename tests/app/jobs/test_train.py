import shutil

import pytest
from corpora import DEMO

from lenite import Study
from lenite.align.model.acoustic_model import load_model
from lenite.rules import LeniteError


@pytest.fixture
def corpus(tmp_path):
    for speaker in ("cori", "john"):
        (tmp_path / "corpus" / speaker).mkdir(parents=True)
        for suffix in ("lab", "opus"):
            name = f"{speaker}/{speaker}_01.{suffix}"
            shutil.copy(DEMO / name, tmp_path / "corpus" / name)
    return tmp_path / "corpus"


def test_adapting_changes_the_weights_and_reports_on_a_speaker_left_out(corpus, tmp_path):
    (corpus / "cori" / "broken.wav").write_bytes(b"not sound")
    (corpus / "cori" / "broken.lab").write_text("a word")
    report = Study(tmp_path / "none.duckdb").train(corpus, out=tmp_path / "mine", steps=2, rounds=2)
    assert report.left_out == ("john",)
    assert report.scores.select("model", "aligned").rows() == [("default", 1), ("mine", 1)]
    assert [problem.path for problem in report.problems] == [str(corpus / "cori" / "broken.wav")]
    old, new = (load_model(model).network.stem.weight for model in ("default", tmp_path / "mine"))
    assert 0 < (old - new).norm() < 0.01 * old.norm()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["corpus", "mine"]
    validation = load_model(tmp_path / "mine").validation
    assert validation.rules and all(rule.is_allowance for rule in validation.rules)


def test_a_file_that_is_not_a_model_is_never_replaced(corpus, tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(LeniteError, match="not replaced"):
        Study(tmp_path / "none.duckdb").train(corpus, out=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


def test_the_papers_network_learns_from_phone_labels(data, tmp_path):
    for speaker in ("dr1-fvmh0", "dr2-marc0"):
        shutil.copytree(data / "timit" / speaker, tmp_path / "corpus" / speaker)
    study = Study(tmp_path / "none.duckdb")
    report = study.train(tmp_path / "corpus", out=tmp_path / "mlp", architecture="mlp", steps=60)
    assert load_model(tmp_path / "mlp").architecture.kind == "mlp"
    assert report.scores["frame_accuracy"][1] > 0.2
    validation = load_model(tmp_path / "mlp").validation
    assert validation.speakers == 1
    assert max(rule.sites for rule in validation.rules) > 10
