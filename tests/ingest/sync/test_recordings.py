import os
from pathlib import Path

import pytest

from lenite.ingest.sync.changes import Stored
from lenite.ingest.sync.recordings import found_recordings, plan_recordings
from lenite.ingest.sync.stamps import audio_digest, stamp_of
from lenite.schema.records import Recording, Utterance

LEXICON = {"a": (("ah0",),)}


def found(audio, text="a", lexicon=LEXICON, aligned_with="model"):
    recording = Recording(audio.stem, audio, (Utterance("ann", text, tuple(text.split())),))
    return found_recordings(Path("1"), [recording], lexicon, aligned_with)


@pytest.fixture
def audio(tmp_path):
    (tmp_path / "one.wav").write_bytes(b"sound")
    return tmp_path / "one.wav"


@pytest.fixture
def stored(audio):
    return [
        Stored(
            7,
            "1",
            "one",
            str(audio),
            stamp_of([str(audio)]),
            audio_digest(audio),
            found(audio)[0].fingerprint,
        )
    ]


def plan(files, stored, folder, ingested=()):
    return plan_recordings(
        Path(str(folder)), [file._replace(folder=str(folder)) for file in files], stored, ingested
    )


def outcome(work):
    return len(work.to_do), work.unchanged, work.gone


def test_touching_a_file_is_no_change(audio, stored):
    os.utime(audio, (5, 5))
    assert outcome(plan(found(audio), stored, 1)) == (0, 1, [])


def test_new_sound_of_the_same_size_is_a_change(audio, stored):
    audio.write_bytes(b"noise")
    os.utime(audio, (5, 5))
    assert outcome(plan(found(audio), stored, 1)) == (1, 0, [])


@pytest.mark.parametrize(
    "change", [{"text": "a a"}, {"lexicon": {"a": (("ey1",),)}}, {"aligned_with": "other"}]
)
def test_so_is_another_transcript_pronunciation_or_model(audio, stored, change):
    assert outcome(plan(found(audio, **change), stored, 1)) == (1, 0, [])


def test_a_word_that_it_does_not_hold_is_no_change(audio, stored):
    assert outcome(plan(found(audio, lexicon=LEXICON | {"b": (("b", "iy1"),)}), stored, 1)) == (0, 1, [])


@pytest.mark.parametrize("folder", [1, 2])
def test_a_renamed_file_is_the_same_recording(audio, stored, folder):
    renamed = audio.rename(audio.with_name("two.wav"))
    work = plan(found(renamed), stored, folder)
    assert outcome(work) == (0, 1, [])
    assert [(number, new.name) for number, new in work.moved.items()] == [(7, "two")]


def test_a_file_reached_from_another_corpus_folder_is_the_same_recording(audio, stored):
    assert outcome(plan(found(audio), stored, 2)) == (0, 1, [])


def test_a_deleted_file_is_gone_only_from_its_own_corpus(stored):
    assert plan([], stored, 1).gone == stored
    assert plan([], stored, 2).gone == []


def test_audio_with_an_ingested_alignment_is_set_aside(audio, stored):
    work = plan(found(audio), stored, 1, ingested={7})
    assert not work.to_do
    assert "--realign" in work.problems[0].reason
