import pytest
from builders import build_study, recording, said

from lenite import LeniteError


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return build_study(
        tmp_path_factory.mktemp("sql"), [recording("a", "ann", [said("butter", "bcl b ah dx axr")])]
    )


def test_a_parameter_stays_text(study):
    assert study.sql("SELECT count(*) FROM tokens WHERE word = ?", ["x' OR '1' = '1"]).item() == 0


def test_a_query_cannot_change_the_study(study):
    with pytest.raises(LeniteError, match="read-only"):
        study.sql("DELETE FROM word_token")


def test_a_length_of_time_comes_back_as_text(study):
    assert study.sql("SELECT 1 AS n, INTERVAL 90 MINUTE AS age").row(0) == (1, "01:30:00")


def test_status_says_when_there_is_no_estimate(study):
    assert study.status().select("tokens", "estimate_is_current").row(0) == (1, False)
