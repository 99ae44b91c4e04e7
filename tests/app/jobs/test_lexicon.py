import json

import pytest
from builders import build_study, recording, said
from click.testing import CliRunner

from lenite import Study
from lenite.cli import main
from lenite.rules import LeniteError


@pytest.fixture
def study(tmp_path):
    return build_study(tmp_path, [recording("r", "ann", [said("butter", "bcl b ah dx axr")])])


def written(folder, text, name="mine.txt"):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def base_forms(study):
    listed = (
        "SELECT name, word, phones FROM base_form JOIN word USING (word_id) JOIN source USING (source_id)"
    )
    return set(study.sql(listed).rows())


def test_dictionaries_merge_and_each_derivation_names_its_source(study, tmp_path):
    study.lexicon_add(written(tmp_path, "BUTTER, b ˈɐ t ə\n", "british.csv"))
    study.expand()
    assert set(study.sql("SELECT source, base FROM derivations").rows()) == {
        ("CMU", "b ah1 t er0"),
        ("BRITISH", "b ah1 t ax"),
    }


def test_an_edited_file_replaces_its_entries_and_problems(study, tmp_path):
    study.lexicon_add(written(tmp_path, "cat k ae1 t\ndog d oh1 g\nfish f ih1 s\n"))
    assert study.sql("SELECT line FROM problems").rows() == [(2,)]
    study.lexicon_add(written(tmp_path, "cat k ae1 t\nfish f ih1 sh\n"))
    assert base_forms(study) == {
        ("CMU", "butter", "b ah1 t er0"),
        ("MINE", "cat", "k ae1 t"),
        ("MINE", "fish", "f ih1 sh"),
    }
    assert study.sql("FROM problems").is_empty()


def test_neither_a_namesake_nor_an_unreadable_file_wipes_a_source(study, tmp_path):
    study.lexicon_add(written(tmp_path, "cat k ae1 t\n"))
    before = base_forms(study)
    with pytest.raises(LeniteError, match="--source MINE"):
        study.lexicon_add(written(tmp_path / "other", "dog d ao1 g\n"))
    assert study.lexicon_add(written(tmp_path, "cat phonea\n"))["set_aside"].item() == 1
    assert base_forms(study) == before


def test_a_reduced_source_is_excluded_from_the_rules_whose_work_it_does(study, tmp_path):
    study.lexicon_add(written(tmp_path, "sofa s ow1 f ax\nbutter b ah1 t axr\n"))
    study.lexicon_add(written(tmp_path, "city s ih dx iy\n"), source="SAID", kind="surface")
    assert study.lexicon_list().select("source", "kind", "only_here", "excluded_from").rows() == [
        ("CMU", "underlying", 0, ""),
        ("MINE", "reduced", 1, "RV1 RV3 SL4"),
        ("SAID", "surface", 1, "all"),
    ]


def test_words_found_only_in_a_reduced_source_are_no_sites_of_its_rules(tmp_path):
    study = build_study(tmp_path, [recording("r", "ann", [said("potato", "pcl p ax tcl t ey dx ax")])])
    study.lexicon_add(written(tmp_path, "potato p ax t ey1 t ow0\n"))
    study.expand()
    assert study.sql("SELECT DISTINCT rule FROM sites").rows() == [("FL1",)]
    study.lexicon_add(tmp_path / "mine.txt", kind="underlying")
    study.expand()
    assert set(study.sql("SELECT rule FROM sites")["rule"]) == {"FL1", "RV1"}


def test_reduced_forms_of_known_words_bring_a_warning_and_can_be_skipped(tmp_path, caplog):
    study, file = (
        Study(tmp_path / "new.duckdb"),
        written(tmp_path, "butter b ah1 t axr\nblicker b l ih1 k axr\n"),
    )
    study.lexicon_add(file)
    assert "reduced forms for 1 words that another dictionary has" in caplog.text
    study.lexicon_add(file, only_new=True)
    assert base_forms(study) == {("MINE", "blicker", "b l ih1 k axr")}


def test_cmudict_stays_out_once_it_is_removed(tmp_path):
    study = Study(tmp_path / "new.duckdb")
    study.lexicon_remove("CMU")
    study.lexicon_add(written(tmp_path, "cat k ae1 t\n"))
    assert study.expand(all=True)["source"].to_list() == ["MINE"]
    with pytest.raises(LeniteError, match="It has: MINE"):
        study.lexicon_remove("YOURS")


def test_a_rule_set_with_its_own_phones_keeps_the_dictionarys(tmp_path):
    study = Study(tmp_path / "new.duckdb")
    study.expand(rules=written(tmp_path, "phones = a o d ð k s\nSP: d -> ð / a _ o\n", "spanish.rules"))
    added = study.lexicon_add(written(tmp_path, "dado\td a d o\nperro\tp e r o\n"))
    assert added.select("alphabet", "words", "set_aside").row(0) == ("own", 1, 1)
    study.expand(all=True)
    assert set(study.sql("SELECT surface FROM derivations")["surface"]) == {"d a d o", "d a ð o"}


@pytest.mark.parametrize("source", ["TTS", "two words", ""])
def test_a_source_needs_a_name_of_its_own(study, tmp_path, source):
    with pytest.raises(LeniteError, match="--source"):
        study.lexicon_add(written(tmp_path, "cat k ae1 t\n"), source=source)


def test_a_printed_table_can_be_extended_to_map_what_was_set_aside(study, tmp_path):
    add = ["lexicon", "add", str(written(tmp_path, "loch\tl ɒ x\ncat\tk æ t\n")), "--db", str(study.path)]
    first = CliRunner().invoke(main, add)
    assert first.exit_code == 3
    assert 'mine.txt:1: "loch": "x" is not in the phone table ipa' in first.stderr
    table = written(
        tmp_path, CliRunner().invoke(main, ["lexicon", "table", "ipa"]).stdout + "x\tk\n", "t.tsv"
    )
    second = CliRunner().invoke(main, [*add, "--alphabet", str(table), "--format", "json"])
    assert (second.exit_code, json.loads(second.stdout)[0]["words"]) == (0, 2)
