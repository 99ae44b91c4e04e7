from importlib.resources import files

import numpy as np
import pytest
from scipy import signal

from lenite.align.audio.quality import measure, pooled
from lenite.align.audio.sound_files import SAMPLE_RATE, read_audio
from lenite.schema.records import Alignment, Quality, Utterance


@pytest.fixture(scope="module")
def speech():
    sounds = sorted(p for p in (files("lenite") / "demo_corpus" / "john").iterdir() if p.suffix != ".lab")
    return np.concatenate([read_audio(path) for path in sounds[:4]])


def noisy(speech, snr_db):
    noise = np.random.default_rng(0).normal(size=len(speech)) * speech.std() * 10 ** (-snr_db / 20)
    return (speech + noise).astype(np.float32)


def test_clean_speech_has_no_fault(speech):
    found = measure(speech)
    assert found.snr_db > 30
    assert found.reverberation < 0.15
    assert (found.bandwidth_hz, found.clipping) == (8000, 0)


@pytest.mark.parametrize("snr_db", [5, 20])
def test_noise_is_measured_whatever_silence_an_editor_added(speech, snr_db):
    padded = np.pad(noisy(speech, snr_db), 2 * SAMPLE_RATE)
    assert measure(padded).snr_db == pytest.approx(snr_db, abs=4)


@pytest.mark.parametrize("seconds", [0.3, 0.8])
def test_reverberation_is_measured(speech, seconds):
    time = np.arange(SAMPLE_RATE) / SAMPLE_RATE
    echo = np.random.default_rng(0).normal(size=SAMPLE_RATE) * 10 ** (-3 * time / seconds)
    echo[0] = np.linalg.norm(echo)
    heard = signal.fftconvolve(speech, echo)[: len(speech)].astype(np.float32)
    assert measure(heard).reverberation == pytest.approx(seconds, rel=0.3)


def test_a_telephones_band_is_found(speech):
    band = signal.butter(8, [300, 3400], "bandpass", fs=SAMPLE_RATE, output="sos")
    found = measure(signal.sosfilt(band, speech).astype(np.float32))
    assert 3200 < found.bandwidth_hz < 4400
    assert 200 < found.low_cut_hz < 400


def test_clipping_is_the_share_of_samples_cut(speech):
    limit = np.quantile(np.abs(speech), 0.97)
    assert measure(speech.clip(-limit, limit)).clipping == pytest.approx(0.03, abs=0.005)


@pytest.mark.parametrize("samples", [1, 400, 2000, 16000])
def test_any_sound_gets_numbers(samples):
    for sound in (np.zeros(samples), np.sin(np.arange(samples))):
        assert np.isfinite(measure(sound.astype(np.float32))).all()


def test_a_recording_is_like_most_of_its_speech():
    good, bad = Quality(40, 0.1, 8000, 0), Quality(10, 0.6, 4000, 0.04)
    said = [Alignment(Utterance("a", "", (), 0, end), (), 0, own) for own, end in ((good, 3), (bad, 1))]
    assert pooled(said) == pytest.approx(good._replace(clipping=0.01))
    assert pooled([]) is None
