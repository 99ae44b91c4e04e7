"""Every file is used or reported, and people are not pooled."""

import json

import pytest
from textgrids import write_files

from lenite.ingest.corpora import read_corpus

TABLE = "speaker\tstart\tend\ttext\nAnn\t0\t1\tone day\nBob\t1\t2\ttwo days\n"


def corpus_of(folder, files):
    sounds = {f"{name.rpartition('.')[0]}.wav": "" for name in files if name.endswith(".txt")}
    return read_corpus(write_files(folder, sounds | files))


def talk(first, second):
    return f"{first}: one day\n{second}: two days\n{first}: three days\n{second}: four days\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("talk.TextGrid", 'File type = "ooTextFile"\nObject class = "TextGrid"\nxmin = 0'),
        ("talk.eaf", "<ANNOTATION_DOCUMENT><TIER"),
        ("talk.json", '{"segments": [{"text": "one'),
        ("talk.docx", "not a zip"),
        ("talk.xlsx", b"PK\x03\x04 cut"),
        ("talk.srt", "one day"),
        ("talk.trs", "<Trans><Turn"),
        ("talk.tsv", "start\tend\ttext\n2\t1\tone day\n"),
    ],
)
def test_plain_text_never_stands_in_for_a_damaged_transcript(tmp_path, name, content):
    corpus = corpus_of(tmp_path, {"talk.txt": "one day two days", name: content})
    assert (corpus.recordings, [problem.path for problem in corpus.problems]) == ((), [str(tmp_path / name)])


@pytest.mark.parametrize(
    ("name", "content", "told"),
    [
        ("talk.csv", "f1,f2\n500,1500\n", "not the .csv file"),
        ("talk.json", '{"microphone": "lapel"}', "not the .json file"),
        ("talk.lab", "other words", "not the .txt file"),
        ("talk.doc", "", "not used: talk.doc"),
        ("elsewhere/field notes.docx", "", "not used: elsewhere/field notes.docx"),
        ("tlak.srt", "", "tlak.srt: has no audio"),
        ("tlak.docx", "", "tlak.docx"),
    ],
)
def test_a_file_that_is_not_read_is_named(tmp_path, name, content, told):
    corpus = corpus_of(tmp_path, {"talk.txt": "one day", name: content})
    assert len(corpus.recordings) == 1
    assert told in " ".join([*corpus.warnings, *map(str, corpus.problems)])


def test_a_table_of_measured_words_does_not_replace_the_transcript(tmp_path):
    table = "word,start,end,f1\nday,0.5,0.9,500\n"
    (recording,) = corpus_of(tmp_path, {"talk.txt": "one fine day", "talk.csv": table}).recordings
    assert [turn.words for turn in recording.utterances] == [("one", "fine", "day")]


def test_whispers_five_files_are_one_transcript(tmp_path):
    files = {
        "talk.txt": "one day\n",
        "talk.tsv": "start\tend\ttext\n0\t1000\tone day\n",
        "talk.srt": "1\n00:00:00,000 --> 00:00:01,000\none day\n",
        "talk.vtt": "WEBVTT\n\n00:00.000 --> 00:01.000\none day\n",
        "talk.json": json.dumps({"segments": [{"start": 0, "end": 1, "text": "one day"}]}),
    }
    corpus = corpus_of(tmp_path, files)
    assert (corpus.problems, corpus.warnings) == ((), ())
    assert [(turn.words, turn.automatic) for turn in corpus.recordings[0].utterances] == [
        (("one", "day"), True)
    ]
    corrected = corpus_of(tmp_path, {"talk.txt": "Ann: one fine day\nBob: yes"}).recordings[0].utterances
    assert [(turn.speaker, turn.automatic) for turn in corrected] == [("Ann", False), ("Bob", False)]


@pytest.mark.parametrize(
    "name",
    [
        "talk.wav.txt",
        "talk.en.vtt",
        "talk.en-GB.srt",
        "TALK.TXT",
        "talk_transcript.txt",
        "talk.transcript.vtt",
    ],
)
def test_a_transcript_is_found_under_the_names_that_programs_give_it(tmp_path, name):
    text = "one day" if name.lower().endswith("txt") else "1\n00:00:00.000 --> 00:00:01.000\none day\n"
    corpus = read_corpus(write_files(tmp_path, {"talk.wav": "", name: text}))
    assert (len(corpus.recordings), corpus.problems, corpus.warnings) == (1, (), ())


@pytest.mark.parametrize(
    "labels",
    [
        ("Speaker 1", "Speaker 2"), ("S1", "S2"), ("SPEAKER_00", "SPEAKER_01"), ("spk_0", "spk_1"), ("A", "B"),
        ("Speaker A", "Speaker B"), ("P1", "P2"), ("Interviewer", "Participant"), ("I", "R"), ("Q", "A"), ("M", "F"),
        ("INV", "PAR"), ("1", "2"), ("Sp1", "Sp2"), ("Speaker 01", "Speaker 02"),
        ("F1", "M1"), ("Husband", "Wife"), ("Male Speaker", "Female Speaker"), ("Sprecher 1", "Sprecher 2"),
        ("SPK001", "SPK002"), ("IE", "IR"),
    ],
)  # fmt: skip
@pytest.mark.parametrize("folder", ["", "interviews/"])
def test_the_same_role_in_two_interviews_is_two_people(tmp_path, labels, folder):
    corpus = corpus_of(tmp_path, {f"{folder}{name}.txt": talk(*labels) for name in ("x", "y")})
    assert len(corpus.speakers) == 4


@pytest.mark.parametrize(
    ("first", "second", "people"),
    [
        (("Ann", "Bob"), ("Ann", "Cy"), 3),
        (("Ann", "P07"), ("Ann", "P07"), 2),
        (("Ann", "S1"), ("Ann", "S2"), 3),
    ],
)
def test_a_name_or_a_studys_code_is_one_person(tmp_path, first, second, people):
    assert len(corpus_of(tmp_path, {"x.txt": talk(*first), "y.txt": talk(*second)}).speakers) == people


@pytest.mark.parametrize("labels", [("Speaker 1", "Speaker 2"), ("S1", "S2"), ("Ann", "Bob")])
@pytest.mark.parametrize(
    ("titles", "row"),
    [
        ("file,speaker,age", "{0},{1},{2}"),
        ("Tier;Age;Recording", "{1};{2};{0}.wav"),
        ("interview,label,age", "{0}.txt,{1},{2}"),
    ],
)
def test_the_sheets_file_column_tells_namesakes_apart(tmp_path, labels, titles, row):
    people = [(file, label) for file in ("x", "y") for label in labels]
    sheet = "\n".join([titles, *(row.format(*person, 30 + n) for n, person in enumerate(people))])
    corpus = corpus_of(tmp_path, {"x.txt": talk(*labels), "y.txt": talk(*labels), "speakers.csv": sheet})
    ages = [
        corpus.speakers[turn.speaker]["age"] for each in corpus.recordings for turn in each.utterances[:2]
    ]
    assert (ages, len(corpus.speakers), corpus.problems) == (["30", "31", "32", "33"], 4, ())


def test_the_sheet_may_say_that_two_labels_are_one_person(tmp_path):
    sheet = "file,speaker,name\nx,S1,Ann\nx,S2,Bob\ny,S1,Cy\ny,S2,Ann\n"
    corpus = corpus_of(
        tmp_path, {"x.txt": talk("S1", "S2"), "y.txt": talk("S1", "S2"), "speakers.csv": sheet}
    )
    assert [[turn.speaker for turn in each.utterances[:2]] for each in corpus.recordings] == [
        ["Ann", "Bob"],
        ["Cy", "Ann"],
    ]


def test_a_sheet_that_pools_numbered_voices_is_questioned(tmp_path):
    text, sheet = talk("Speaker 1", "Speaker 2"), "speaker,sex\nSpeaker 1,F\nSpeaker 2,M\n"
    corpus = corpus_of(tmp_path, {"x.txt": text, "y.txt": text, "speakers.csv": sheet})
    assert "makes one person of Speaker 1, Speaker 2" in corpus.warnings[0]


def test_lone_numbered_voices_are_told_apart_by_the_sheet(tmp_path):
    table = "speaker\tstart\tend\ttext\nS1\t0\t1\tone day\n"
    sheet = "file,speaker,age\nx,S1,30\ny,S1,41\n"
    corpus = corpus_of(tmp_path, {"in/x.txt": table, "in/y.txt": table, "speakers.csv": sheet})
    assert sorted(row["age"] for row in corpus.speakers.values()) == ["30", "41"]
