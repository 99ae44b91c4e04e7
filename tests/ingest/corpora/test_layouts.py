import os

import pytest
from textgrids import write_files

from lenite.ingest.corpora import read_corpus
from lenite.schema.errors import InputError


def corpus_of(folder, names, **options):
    write_files(folder, {f"{name}.{kind}": "Hello." for name in names for kind in ("wav", "txt")})
    return read_corpus(folder, **options)


def speakers(corpus):
    return [turn.speaker for recording in corpus.recordings for turn in recording.utterances]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("ann bob", "ann bob"),
        ("ann/1 ann/2 bob/1", "ann ann bob"),
        ("north/ann/1 south/bob/1", "ann bob"),
        ("north/s1/a north/s2/a south/s1/a", "north/s1 s2 south/s1"),
        ("ann/wav/1 bob/wav/1", "ann bob"),
        ("ann/session1/a ann/session2/a bob/session1/a", "ann ann bob"),
        ("audio/ann audio/bob", "ann bob"),
        ("19/198/19-198-0001 19/227/19-227-0001", "19 19"),
        ("s0101a s0102b s0201a", "s01 s01 s02"),
    ],
)
def test_the_speaker_follows_from_the_folders(tmp_path, names, expected):
    assert speakers(corpus_of(tmp_path, names.split())) == expected.split()


@pytest.mark.parametrize(
    ("how", "expected"),
    [("folder", "x x"), ("top", "a b"), ("file", "p_1 q_2"), ("prefix", "p q"), (r"_(\d)$", "1 2")],
)
def test_an_option_names_the_speaker(tmp_path, how, expected):
    assert speakers(corpus_of(tmp_path, ["a/x/p_1", "b/x/q_2"], speaker_from=how)) == expected.split()


@pytest.mark.parametrize("how", ["folders", "(", "(zzz)"])
def test_a_wrong_option_is_refused(tmp_path, how):
    with pytest.raises(InputError, match="--speaker-from"):
        corpus_of(tmp_path, ["ann"], speaker_from=how)


@pytest.mark.parametrize(("names", "hint"), [("ann_1 ann_2 bob_1 bob_2", "prefix"), ("a/s1/x b/s1/x", "top")])
def test_doubtful_speakers_get_a_warning(tmp_path, names, hint):
    (warning,) = corpus_of(tmp_path, names.split()).warnings
    assert f"--speaker-from {hint}" in warning


def test_names_extensions_and_parallel_folders(tmp_path):
    files = {
        "Zoe\u0308 B/take 1.v2.WAV": "",
        "Zoe\u0308 B/take 1.v2.LAB": "One",
        "Zoe\u0308 B/take 1.v2.mp3": "",
    }
    files |= {
        "wav/bob/1.flac": "",
        "txt/bob/1.txt": "Two".encode("utf-16"),
        "._x.wav": "",
        "README.txt": "Hi",
    }
    corpus = read_corpus(write_files(tmp_path, files))
    found = [(r.name, r.audio.suffix, r.utterances[0].words) for r in corpus.recordings]
    assert found == [("Zoë B/take 1.v2", ".WAV", ("one",)), ("wav/bob/1", ".flac", ("two",))]
    assert corpus.problems == ()


def test_each_bad_file_is_named_and_the_rest_are_read(tmp_path):
    files = {
        "ok.wav": "",
        "ok.txt": "yes",
        "mute.wav": "",
        "empty.wav": "",
        "empty.txt": "...",
        "lost.lab": "hi",
    }
    files |= {"rich.wav": "", "rich.txt": r"{\rtf1 hi}"}
    write_files(tmp_path, files)
    (tmp_path / "link.wav").symlink_to("nowhere")
    (tmp_path / "loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe.txt")
    corpus = read_corpus(tmp_path)
    assert [recording.name for recording in corpus.recordings] == ["ok"]
    named = sorted(problem.path.rpartition("/")[2] for problem in corpus.problems)
    assert named == ["empty.txt", "link.wav", "lost.lab", "mute.wav", "pipe.txt", "rich.txt"]


def test_librispeech(tmp_path):
    sheet = "; about\n;ID |SEX| SUBSET | NAME\n60 | M | train | |CBW|Sam\n61 | F | dev | Kim\n"
    files = {"SPEAKERS.TXT": sheet, "train/60/1/60-1-0000.flac": ""}
    files["train/60/1/60-1.trans.txt"] = "60-1-0000 IT'S HERE\n60-1-0001 LOST\n"
    corpus = read_corpus(write_files(tmp_path, files))
    assert corpus.recordings[0].utterances[0].words == ("it's", "here")
    assert corpus.speakers == {"60": {"sex": "male", "subset": "train", "name": "|CBW|Sam"}}
    assert [problem.line for problem in corpus.problems] == [2]
    assert read_corpus(tmp_path / "train").speakers == corpus.speakers


def test_timit_in_upper_case_keeps_the_words_of_its_labels(tmp_path):
    place = "TRAIN/DR6/FABC0/SX9"
    files = {f"{place}.WAV": "", f"{place}.WAV.wav": "", f"{place}.TXT": "0 9000 Mr. X-ray."}
    files[f"{place}.WRD"] = "10 20 mr\n20 30 x\n30 40 ray\n"
    files["DOC/SPKRINFO.TXT"] = ";ID Sex DR Race Comments\nABC0 F 6 ??? TWO WORDS\n"
    corpus = read_corpus(write_files(tmp_path, files))
    assert [(r.name, r.utterances[0].words) for r in corpus.recordings] == [(place, ("mr", "x", "ray"))]
    assert corpus.speakers == {
        "FABC0": {"sex": "female", "dialect": "New York City", "comments": "TWO WORDS"}
    }
    (tmp_path / f"{place}.WRD").unlink()
    assert read_corpus(tmp_path).recordings[0].utterances[0].words == ("mr", "x-ray")


def test_a_kaldi_folder_is_read_and_its_commands_are_not_run(tmp_path):
    scp = f"callA sph2pipe -f wav -c 2 sound/call.sph |\nmade touch {tmp_path}/ran |\n"
    tables = {
        "wav.scp": scp,
        "segments": "u1 callA 2.5 4\nu2 callA 0.5 2\nu3 made 0 1\n",
        "text": "u1 SECOND [noise]\nu2 FIRST\nu3 NEVER\n",
        "utt2spk": "u1 A\nu2 A\nu3 B\n",
        "spk2gender": "A f\nB m\n",
    }
    files = {f"data/{part}/{name}": text for name, text in tables.items() for part in ("all", "subset")}
    corpus = read_corpus(write_files(tmp_path, files | {"sound/call.sph": ""}))
    (recording,) = corpus.recordings
    assert recording.audio == tmp_path / "sound/call.sph"
    assert [turn[2:6] for turn in recording.utterances] == [
        (("first",), 0.5, 2, 1),
        (("second", "[noise]"), 2.5, 4, 1),
    ]
    assert corpus.speakers == {"A": {"sex": "female"}}
    assert {(problem.line, "does not run" in problem.reason) for problem in corpus.problems} == {(2, True)}
    assert not (tmp_path / "ran").exists()


def test_common_voice_takes_the_validated_clips(tmp_path):
    titles = "client_id\tpath\tsentence\tage\tgender\n"
    validated = (
        f'{titles}c1\t1.mp3\t"Go, he said.\t\t\nc1\t2.mp3\tStop.\tforties\tfemale_feminine\nc2\t9.mp3\tGone\n'
    )
    files = {"en/validated.tsv": validated, "en/invalidated.tsv": f"{titles}c3\t3.mp3\tBad\n"}
    corpus = read_corpus(write_files(tmp_path, files | {f"en/clips/{n}.mp3": "" for n in "123"}))
    assert [r.utterances[0].words for r in corpus.recordings] == [("go", "he", "said"), ("stop",)]
    assert corpus.speakers == {"c1": {"age": "forties", "gender": "female", "sex": "female"}}
    assert [problem.line for problem in corpus.problems] == [4]


@pytest.mark.parametrize(
    ("name", "recordings", "people"), [("timit", 80, 8), ("librispeech", 1519, 28), ("accents", 295, 295)]
)
def test_public_corpora(data, name, recordings, people):
    corpus = read_corpus(data / name)
    assert (len(corpus.recordings), len(corpus.speakers), corpus.problems) == (recordings, people, ())
    assert {row["sex"] for row in corpus.speakers.values()} == {"female", "male"}
