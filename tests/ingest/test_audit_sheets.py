import pytest

from lenite.ingest.audit_sheets import read_sheet
from lenite.schema.errors import InputError

HEAD = "token_id,rule,place,word,start_time,applied\n"


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "sheet.csv").write_bytes(text.encode(encoding))
    return read_sheet(tmp_path / "sheet.csv")


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        *((typed, "yes") for typed in ("yes", " Yes ", "Y", "1", "1.0", "TRUE", "yes.")),
        *((typed, "no") for typed in ("NO", "n", "0", '"0,00"', "False")),
        *((typed, "no site") for typed in ("no site", "No  Site", "no_site", "no-site", "no\xa0site")),
        *(("Unclear", "unclear"), ("?", "unclear"), ("", ""), ("NA", "")),
    ],
)
def test_an_answer_may_be_typed_in_many_ways(tmp_path, typed, answer):
    (row,), problems = read(tmp_path, f"{HEAD}7,TD,3,west,1.5,{typed}\n")
    assert (row.answer, problems) == (answer, [])


def test_a_sheet_as_a_german_spreadsheet_saves_it(tmp_path):
    text = "My audit\r\n\r\nApplied;Notes;Token ID;Rule;Place;Word;Start time\r\n"
    text += "ja;ä;1.234;TD;3,0;'em;12,5\r\n;;;\r\n57;;Total;;600\r\n"
    (row,), problems = read(tmp_path, text, "utf-16")
    assert (row[:6], row.line, problems) == ((1234, "TD", 3, "em", 12.5, "yes"), 4, [])


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("7,TD,3,west,1.5,maybe", '"maybe" for applied'),
        ("7,TD,3,west,1.5,0.5", '"0.5" for applied'),
        ("7,TD,3,west,1.5,n/a", '"n/a" for applied'),
        ("1.2E+06,TD,3,west,1.5,yes", '"1.2E+06" for token_id'),
        (",TD,,west,1.5,yes", '"" for token_id'),
        ("7,TD,,west,1.5,yes", '"" for place'),
    ],
)
def test_a_row_that_could_be_misread_is_set_aside_with_its_line(tmp_path, row, reason):
    answers, (problem,) = read(tmp_path, f"{HEAD}8,TD,3,east,2,no\n{row}\n")
    assert (len(answers), problem.line) == (1, 3)
    assert reason in problem.reason


@pytest.mark.parametrize(
    ("head", "reason"),
    [
        ("token_id,rule,place,answer", "no column applied"),
        ("token_id,rule,place,applied,Applied", "two columns"),
    ],
)
def test_headings_that_do_not_tell_where_the_answers_are(tmp_path, head, reason):
    with pytest.raises(InputError, match=reason):
        read(tmp_path, f"{head}\n7,TD,3,yes\n")
