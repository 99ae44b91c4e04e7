import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from textgrids import textgrid, tiers_of

from lenite.ingest.tiers.records import INCOMPLETE, Content
from lenite.ingest.tiers.textgrid import read_textgrid
from lenite.schema.errors import InputError

TIERS = {"words": [(0, 0.5, 'say "ə"\n𝄞'), (0.5, 1, "")], "tones": [(0.2, "H*")], "phones": [(0, 1, "s")]}
INTERVAL_TIERS = {name: rows for name, rows in TIERS.items() if name != "tones"}


def read(data):
    tiers, _ = read_textgrid(Content("a.TextGrid", data if isinstance(data, bytes) else data.encode()))
    return {tier.name: list(zip(tier.starts, tier.ends, tier.labels, strict=True)) for tier in tiers}


def binary(tiers):
    def value(item):
        if not isinstance(item, str):
            return struct.pack(">d", item)
        size = len(item).to_bytes(2)
        return size + item.encode() if item.isascii() else b"\xff\xff" + size + item.encode("utf-16-be")

    data = b"ooBinaryFile\x08TextGrid" + value(0) + value(1) + b"\x01" + len(tiers).to_bytes(4)
    for name, rows in tiers.items():
        data += b"\x0cIntervalTier" if len(rows[0]) == 3 else b"\x08TextTier"
        data += value(name) + value(0) + value(1) + len(rows).to_bytes(4)
        data += b"".join(value(item) for row in rows for item in row)
    return data


CHRONOLOGICAL = """"Praat chronological TextGrid text file"
0 1   ! Time domain.
3   ! Number of tiers.
"IntervalTier" "words" 0 1
"TextTier" "tones" 0 1
"IntervalTier" "phones" 0 1
! words 1:
1 0 0.5 "say ""ə""
𝄞"
3 0 1 "s"
2 0.2 "H*"
1 0.5 1 ""
"""


@pytest.mark.parametrize(
    "data",
    [
        textgrid(TIERS),
        textgrid(TIERS, short=True),
        textgrid(TIERS).encode("utf-16"),
        binary(TIERS),
        CHRONOLOGICAL,
    ],
    ids=["long", "short", "utf-16", "binary", "chronological"],
)
def test_every_form_gives_the_same_intervals(data):
    assert read(data) == INTERVAL_TIERS


def test_decimal_commas_are_read():
    assert read(textgrid(tiers_of("a: ax")).replace("0.", "0,")) == tiers_of("a: ax")


LABELS = st.lists(
    st.sampled_from(['"', "\n", " ", "a", "!", "1", "xmin = 1\n", 'text = "', "[2]"]), max_size=4
)


@given(st.lists(LABELS.map("".join), max_size=4), st.booleans())
def test_no_label_is_taken_for_the_files_structure(labels, short):
    tiers = {
        "words": [(n / 8, (n + 1) / 8, label) for n, label in enumerate(labels)],
        "phones": [(0, 1e-05, "x")],
    }
    assert read(textgrid(tiers, short)) == tiers


@pytest.mark.parametrize(
    "data",
    [textgrid(tiers_of("it: ih t"), short).strip().encode() for short in (False, True)] + [binary(TIERS)],
    ids=["long", "short", "binary"],
)
def test_a_file_cut_anywhere_is_known_to_be_incomplete(data):
    for size in range(len(data)):
        with pytest.raises(InputError) as error:
            read(data[:size])
        assert error.value.problem.kind == INCOMPLETE, data[:size]


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [("size = 2 \nintervals", "size = 1 \nintervals", 30), ("xmax = 0.2", "xmax = x", 28)],
)
def test_damage_is_named_with_its_line(old, new, line):
    with pytest.raises(InputError, match=f":{line}: is a damaged TextGrid"):
        read(textgrid(tiers_of("it: ih t")).replace(old, new))


def test_public_textgrids_are_read_as_praatio_reads_them(data):
    from praatio.textgrid import openTextgrid

    paths = [*data.glob("formats/praatio/*.TextGrid"), *sorted(data.glob("aligned/*/*.TextGrid"))[:5]]
    assert paths
    for path in paths:
        theirs = [
            tier for tier in openTextgrid(str(path), True, "silence").tiers if tier.tierType == "IntervalTier"
        ]
        ours = [
            [(start, end, label.strip()) for start, end, label in rows]
            for rows in read(path.read_bytes()).values()
        ]
        assert ours == [list(map(tuple, tier.entries)) for tier in theirs]
