import os

import pytest

from lenite.jobs.steps.alignment.recordings import Stored, plan, with_fingerprints
from lenite.jobs.steps.alignment.task import audio_digest, audio_stamp
from lenite.schema.records import Recording, Utterance

LEXICON = {"a": (("ah0",),)}


def found(audio, text="a", lexicon=LEXICON, aligned_with="model"):
    recording = Recording(audio.stem, audio, (Utterance("ann", text, tuple(text.split())),))
    return with_fingerprints([recording], lexicon, aligned_with)


@pytest.fixture
def audio(tmp_path):
    (tmp_path / "one.wav").write_bytes(b"sound")
    return tmp_path / "one.wav"


@pytest.fixture
def stored(audio):
    return [
        Stored(
            7,
            1,
            "one",
            str(audio),
            False,
            audio_stamp(audio),
            audio_digest(audio),
            found(audio)[0].fingerprint,
        )
    ]


def outcome(work):
    return len(work.pending), work.unchanged, work.gone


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


@pytest.mark.parametrize("corpus_id", [1, 2])
def test_a_renamed_file_is_the_same_recording(audio, stored, corpus_id):
    renamed = audio.rename(audio.with_name("two.wav"))
    work = plan(found(renamed), stored, corpus_id)
    assert outcome(work) == (0, 1, [])
    assert [(m.recording_id, m.name) for m in work.moved] == [(7, "two")]


def test_a_file_reached_from_another_corpus_folder_is_the_same_recording(audio, stored):
    assert outcome(plan(found(audio), stored, 2)) == (0, 1, [])


def test_a_deleted_file_is_gone_only_from_its_own_corpus(stored):
    assert plan([], stored, 1).gone == stored
    assert plan([], stored, 2).gone == []


def test_audio_with_an_ingested_alignment_is_set_aside(audio, stored):
    work = plan(found(audio), [stored[0]._replace(ingested=True)], 1)
    assert not work.pending
    assert "--realign" in work.problems[0].reason
