import json

import pytest
from ingest_setup import FLAPPED, PLAIN, new_study
from textgrids import eaf, textgrid, tiers_of, write_files

from lenite.ingest.alignments.bundles import find_bundles
from lenite.ingest.alignments.formats import read_alignment
from lenite.ingest.corpora.folders import list_files

ANN = tiers_of(f"{FLAPPED} | is: ih z", "Ann")


def as_json(tiers):
    entries = {name: {"type": "interval", "entries": rows} for name, rows in tiers.items()}
    return json.dumps({"start": 0, "end": 9, "tiers": entries})


def read(folder, name, content):
    (bundle,), _ = find_bundles(list_files(write_files(folder, {name: content}))[0])
    return read_alignment(bundle)


def words(found):
    return [(each.utterance.speaker, each.utterance.text) for each in found.parts[0].recording.alignments]


@pytest.mark.parametrize(("name", "write"), [("a.TextGrid", textgrid), ("a.eaf", eaf), ("a.json", as_json)])
@pytest.mark.parametrize(
    ("more", "unused"),
    [
        ({"Cy - words": [(0, 2, "")], "Cy - phones": [(0, 2, "sil")]}, ()),
        ({"Cy - words": [(0, 2, "sp")], "Cy - phones": [(0, 2, "sp")]}, ()),
        ({"Cy - words": [(0, 2, "<eps>")], "Cy - phones": []}, ()),
        ({"Cy - words": [(0, 2, "")], "Cy - phones": [(0, 2, "spn")]}, ("Cy - phones",)),
        ({"target word": [(0.1, 0.6, "butter")]}, ("target word",)),
        ({"notes": [(0, 1, "a door slams")]}, ("notes",)),
    ],
)
def test_a_silent_speaker_or_a_tier_of_notes_costs_nothing(tmp_path, name, write, more, unused):
    found = read(tmp_path, name, write(more | ANN))
    assert (words(found), found.unused, found.parts[0].problems) == ([("Ann", "butter is")], unused, ())


def test_words_with_no_phones_cost_only_themselves(tmp_path):
    found = read(tmp_path, "a.TextGrid", textgrid(ANN | {"Bob - words": [(1, 2, "best")]}))
    assert words(found) == [("Ann", "butter is")]
    assert ['"Bob - words" with no phone tier' in each.reason for each in found.parts[0].problems] == [True]


def test_pairs_of_one_name_go_together_in_order(tmp_path):
    grid = textgrid(ANN | tiers_of(PLAIN, "Bob", start=2)).replace("Ann - ", "").replace("Bob - ", "")
    assert words(read(tmp_path, "a.TextGrid", grid)) == [("tier 1", "butter is"), ("tier 2", "butter")]


def test_ingest_names_the_tiers_and_files_that_it_does_not_read(tmp_path, caplog):
    files = {"a.json": as_json(ANN | {"Bob wrds": [(1, 2, "best")]}), "settings.json": '{"beam": 10}'}
    assert new_study(tmp_path / "s.duckdb").ingest(write_files(tmp_path / "in", files)).added == 1
    assert '"Bob wrds" (1)' in caplog.text
    assert "not alignments: settings.json" in caplog.text
