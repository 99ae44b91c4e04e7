import pytest
from builders import build_study, recording, said
from praatio import textgrid

from lenite import LeniteError

FLAPPED = said("butter", "bcl b ah dx axr")
UNCLEAR = said("butter", "bcl b ah tcl t axr", rivals={"bcl b ah dx axr": -0.2})


def labels(path, tier):
    grid = textgrid.openTextgrid(str(path), includeEmptyIntervals=False)
    return [entry.label for entry in grid.getTier(tier).entries]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    one, other = recording("talk", "ann", [FLAPPED]), recording("talk", 'bob "b"', [FLAPPED])
    recordings = [
        recording("ann/clear", "ann", [FLAPPED] * 8),
        recording("ann/unclear", "ann", [UNCLEAR, said('zo"rb', "spn", counted=False)]),
        recording("../../escape", "ann", [FLAPPED]),
        one._replace(alignments=one.alignments + other.alignments),
    ]
    return build_study(tmp_path_factory.mktemp("study"), recordings)


def test_files_mirror_the_corpus_and_stay_inside_the_folder(study, tmp_path):
    written = study.export_textgrids(tmp_path)
    assert sorted(path.relative_to(tmp_path).as_posix() for path in written) == [
        "_/_/escape.TextGrid",
        "ann/clear.TextGrid",
        "ann/unclear.TextGrid",
        "talk.TextGrid",
    ]
    assert labels(tmp_path / "talk.TextGrid", 'bob "b" - words') == ["butter"]


@pytest.mark.parametrize(
    ("evidence", "phones", "tag"),
    [("soft", "bcl b ah dx axr", "+FL1"), ("hard", "bcl b ah tcl t axr", "-FL1")],
)
def test_an_unclear_word_shows_the_variant_that_the_estimate_favours(study, tmp_path, evidence, phones, tag):
    study.estimate(evidence=evidence)
    study.export_textgrids(tmp_path)
    path = tmp_path / "ann" / "unclear.TextGrid"
    assert labels(path, "words") == ["butter", 'zo"rb']
    assert labels(path, "phones") == [*phones.split(), "spn"]
    assert labels(path, "rules") == [f"-RV1 +RV3 {tag}", "uncounted"]


def test_an_export_that_was_edited_and_saved_is_the_users(study, tmp_path):
    path = study.export_textgrids(tmp_path)[0]
    textgrid.openTextgrid(str(path), includeEmptyIntervals=True).save(str(path), "long_textgrid", True)
    with pytest.raises(LeniteError, match="would be overwritten"):
        study.export_textgrids(tmp_path)


def test_our_own_export_is_replaced_but_a_users_textgrid_never(study, tmp_path):
    assert study.export_textgrids(tmp_path) == study.export_textgrids(tmp_path)
    (tmp_path / "talk.TextGrid").write_text("a week's work")
    with pytest.raises(LeniteError, match="would be overwritten"):
        study.export_textgrids(tmp_path)
    assert (tmp_path / "talk.TextGrid").read_text() == "a week's work"
