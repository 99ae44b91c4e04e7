import pytest
from textgrids import eaf, textgrid, tiers_of, write_files

from lenite.ingest.corpora import read_corpus

TIERS = {
    "Ann": [(0.5, 1.5, 'She said\n"no".'), (1.5, 2, ""), (3, 3.5, "[laugh]")],
    "Bob Ó": [(2, 3, "Did she?")],
    "notes": [(0, 1, "door slams")],
}
TURNS = [("Ann", ("she", "said", "no"), 0.5, 1.5), ("Bob Ó", ("did", "she"), 2, 3)]


def turns(folder, files):
    corpus = read_corpus(
        write_files(folder, files if (folder / "talk.wav").exists() else files | {"talk.wav": ""})
    )
    assert corpus.problems == ()
    return [turn for recording in corpus.recordings for turn in recording.utterances]


@pytest.mark.parametrize(
    ("extension", "content"),
    [
        ("TextGrid", textgrid(TIERS | {"beats": [(1.0, "x")]})),
        (
            "eaf",
            eaf(
                {"tx@A": TIERS["Ann"], "ft@A": [(0.5, 1.5, "non")], "B": TIERS["Bob Ó"]},
                {"tx@A": "Ann", "B": "Bob Ó"},
            ),
        ),
        ("txt", 'AN\tAnn\t0.5\t1.5\t"She said no\nBO\tBob Ó\t2\t3\tDid she?\n'),
        (
            "txt",
            "Ann\t\t00:00:00.500\t0.5\t00:00:01.500\t1.5\t1.0\tShe said no\n"
            "Bob Ó\t\t00:00:02.000\t2.0\t00:00:03.000\t3.0\t1.0\tDid she\n",
        ),
        (
            "tsv",
            "An interview\nSpeaker\tStart\tEnd\tText\nBob Ó\t2\t3\tDid she?\n\nAnn\t0,5\t1,5\tShe said no\n",
        ),
        ("csv", 'start_ms,duration_ms,speaker,text\n500,1000,Ann,"She said, no"\n2000,1000,Bob Ó,Did she\n'),
    ],
)
def test_timed_turns_in_every_form(tmp_path, extension, content):
    found = turns(tmp_path, {f"talk.{extension}": content})
    assert [(turn.speaker, turn.words, turn.start, turn.end) for turn in found] == TURNS


def test_roles_are_different_people_in_different_interviews(tmp_path):
    grid = textgrid({"Interviewer": TIERS["Ann"], "Speaker 1": TIERS["Bob Ó"]})
    write_files(tmp_path, {"x.wav": "", "y.wav": "", "x.TextGrid": grid, "y.TextGrid": grid})
    assert list(read_corpus(tmp_path).speakers) == [
        "x/Interviewer",
        "x/Speaker 1",
        "y/Interviewer",
        "y/Speaker 1",
    ]


def test_overlap_is_kept_and_told_unless_the_channels_differ(tmp_path):
    table = "speaker\tstart\tend\ttext\tchannel\nAnn\t0\t2\tone\t1\nBob\t1\t3\ttwo\t{}\n"
    assert [turn.channel for turn in turns(tmp_path, {"talk.tsv": table.format(2)})] == [0, 1]
    assert read_corpus(tmp_path).warnings == ()
    assert len(turns(tmp_path, {"talk.tsv": table.format(1)})) == 2
    assert "overlap" in read_corpus(tmp_path).warnings[0]


def test_an_old_alignment_is_a_transcript_only_when_there_is_no_other(tmp_path):
    assert turns(tmp_path, {"talk.TextGrid": textgrid(tiers_of("old: ow l d"))})[0].words == ("old",)
    assert turns(tmp_path, {"talk.txt": "new"})[0].words == ("new",)


def test_a_speaker_typed_in_two_ways_is_one(tmp_path):
    table = "speaker,start,end,text\nAnn,0,1,a\nANN.,1,2,b\nAnn,2,3,c\n"
    assert {turn.speaker for turn in turns(tmp_path, {"talk.csv": table})} == {"Ann"}


def test_a_bad_time_is_named_with_its_line(tmp_path):
    write_files(tmp_path, {"talk.wav": "", "talk.tsv": "start\tend\ttext\n0\t1\tone\n1\tsoon\ttwo\n"})
    assert 'talk.tsv:3: has "soon" as the end' in str(read_corpus(tmp_path).problems[0])
