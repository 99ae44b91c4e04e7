import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lenite.ingest.text import decode, read_text
from lenite.schema.errors import InputError

TEXT = "José didn’t\nsay “naïve”\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252"],
)
def test_every_encoding_gives_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "a.txt") == TEXT


def test_accents_are_composed():
    assert decode(unicodedata.normalize("NFD", TEXT).encode(), "a.txt") == TEXT


def test_one_windows_byte_does_not_spoil_the_rest_of_a_utf8_file():
    assert decode("José didn".encode() + b"\x92t", "a.txt") == "José didn’t"


@pytest.mark.parametrize(
    ("encoding", "name"), [("mac_roman", "José"), ("cp850", "José"), ("gbk", "José"), ("cp1251", "Пава")]
)
def test_another_code_page_is_refused_at_its_line(encoding, name):
    with pytest.raises(InputError, match=r"a\.txt:2: .*UTF-8"):
        decode(f"name\n{name}\n".encode(encoding), "a.txt")


@pytest.mark.parametrize("limit", [10, 2**16, 100_000])
def test_the_size_limit_is_exact(tmp_path, limit):
    path = tmp_path / "a.txt"
    path.write_text("a" * limit)
    assert len(read_text(path, limit)) == limit
    path.write_text("a" * (limit + 1))
    with pytest.raises(InputError, match="larger than"):
        read_text(path, limit)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.txt: cannot be read"):
        read_text(tmp_path / "gone.txt")


@given(st.binary(max_size=40))
def test_any_bytes_give_clean_text_or_a_message(data):
    try:
        text = decode(data, "a.txt")
    except InputError as error:
        assert "UTF-8" in str(error)
    else:
        assert not {"\r", "\0"} & set(text.encode().decode())
