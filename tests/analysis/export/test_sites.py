import polars as pl
import pytest
from builders import build_study, recording, said
from polars.testing import assert_frame_equal

from lenite import LeniteError
from lenite.analysis.em import posteriors


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    spoken = [said("atom", "ae dx ah m"), said("atom", "ae t ah m"), said("sun", "s ah n")]
    return build_study(
        tmp_path_factory.mktemp("sites"),
        [recording(name, name, spoken) for name in ("ann", "bea")],
        lexicon={"atom": ["ae1 t ah0 m"], "sun": ["s ah1 n"]},
        rules="FL: t -> dx / V _ V",
        speakers={"ann": {"age": "30", "town": "=1+1", "weight": "61.5", "zip": "02134"}, "bea": {}},
    )


def test_csv_has_a_row_for_each_site_and_no_formula(study, tmp_path):
    assert study.export_sites(tmp_path / "new" / "sites.csv") == 4
    rows = pl.read_csv(tmp_path / "new" / "sites.csv")
    assert rows.select("speaker", "applied", "phone_before", "phone_after", "town").rows() == [
        ("ann", 1, "ae", "ah", "'=1+1"),
        ("ann", 0, "ae", "ah", "'=1+1"),
        ("bea", 1, "ae", "ah", None),
        ("bea", 0, "ae", "ah", None),
    ]


def test_parquet_keeps_numbers_as_numbers_and_codes_as_text(study, tmp_path):
    study.export_sites(tmp_path / "sites.parquet")
    rows = pl.read_parquet(tmp_path / "sites.parquet")
    assert rows.select("age", "town", "weight", "sheet_weight", "zip").row(0) == (
        30,
        "=1+1",
        1,
        61.5,
        "02134",
    )


@pytest.mark.parametrize(("suffix", "read"), [("csv", pl.read_csv), ("parquet", pl.read_parquet)])
def test_batches_make_the_same_file(study, tmp_path, monkeypatch, suffix, read):
    study.export_sites(tmp_path / f"whole.{suffix}")
    monkeypatch.setattr(posteriors, "TOKENS_AT_ONCE", 3)
    study.export_sites(tmp_path / f"parts.{suffix}")
    assert_frame_equal(read(tmp_path / f"whole.{suffix}"), read(tmp_path / f"parts.{suffix}"))


def test_a_place_that_will_not_do_is_named(study, tmp_path):
    with pytest.raises(LeniteError, match=r"\.csv or \.parquet"):
        study.export_sites(study.path)
    (tmp_path / "file").touch()
    with pytest.raises(LeniteError, match="Cannot write"):
        study.export_sites(tmp_path / "file" / "sites.csv")
