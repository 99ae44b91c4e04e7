"""With the real detector and Whisper, where the extra is installed and the model already downloaded."""

from importlib.util import find_spec

import numpy as np
import pytest
import soundfile
from corpora import DEMO

from lenite import LeniteError, lazy
from lenite.align.audio.sound_files import read_audio
from lenite.ingest.transcripts.words import words_of

MODEL = "openai/whisper-base"

pytestmark = pytest.mark.skipif(
    not (find_spec("transformers") and find_spec("silero_vad")), reason="needs the extra `transcribe`"
)


def test_speech_is_found_and_noise_gets_no_words(tmp_path):
    if not isinstance(
        pytest.importorskip("huggingface_hub").try_to_load_from_cache(MODEL, "tokenizer.json"), str
    ):
        pytest.skip(f"{MODEL} has not been downloaded")
    speech, noise = read_audio(DEMO / "john/john_01.opus"), np.random.default_rng(0).normal(0, 0.02, 80_000)
    talk, hiss, junk = files = [tmp_path / f"{name}.wav" for name in ("talk", "hiss", "junk")]
    soundfile.write(talk, np.concatenate([noise, speech, noise]), 16_000)
    soundfile.write(hiss, noise, 16_000)
    junk.write_text("no sound")
    heard = lazy.transcriber.transcribe(files, MODEL, "cpu", 1)
    ((start, end, text),) = heard[talk]
    assert (start, end) == pytest.approx((5, 5 + len(speech) / 16_000), abs=0.5)
    # Whisper mishears the synthetic voice's first two words, "Betty put".
    assert words_of(text)[-9:] == words_of((DEMO / "john/john_01.lab").read_text())[2:]
    assert (heard[hiss], heard[junk].kind) == ([], "audio")


def test_a_folder_that_holds_another_kind_of_model_is_refused(tmp_path):
    (tmp_path / "config.json").write_text('{"model_type": "bert"}')
    with pytest.raises(LeniteError, match="it is a bert model"):
        lazy.transcriber.transcribe([DEMO / "john/john_01.opus"], str(tmp_path), "cpu", 1)
