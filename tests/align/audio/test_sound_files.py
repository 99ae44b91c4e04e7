import numpy as np
import pytest
import soundfile

from lenite.align.audio.sound_files import probe_audio, read_audio
from lenite.schema.errors import InputError


def tone(rate, hertz=440, seconds=1.0):
    return 0.5 * np.sin(2 * np.pi * hertz * np.arange(int(rate * seconds)) / rate)


def pitch(samples):
    return np.abs(np.fft.rfft(samples)).argmax() * 16000 / len(samples)


@pytest.mark.parametrize(
    ("name", "rate", "format", "subtype"),
    [
        ("a.wav", 8000, "WAV", "ULAW"),
        ("a.wav", 11025, "WAV", "PCM_U8"),
        ("a.wav", 96000, "WAV", "PCM_24"),
        ("a.wav", 44100, "WAV", "FLOAT"),
        ("a.wav", 16000, "NIST", "PCM_16"),
        ("é a.flac", 22050, "FLAC", "PCM_16"),
        ("a.mp3", 44100, "MP3", "MPEG_LAYER_III"),
        ("a.opus", 48000, "OGG", "OPUS"),
    ],
)
def test_every_format_gives_the_same_sound(tmp_path, name, rate, format, subtype):
    soundfile.write(tmp_path / name, tone(rate), rate, subtype, format=format)
    samples = read_audio(tmp_path / name)
    assert samples.dtype == np.float32
    assert len(samples) == pytest.approx(16000, abs=2)
    assert pitch(samples) == pytest.approx(440, abs=1)
    assert samples.std() == pytest.approx(0.354, abs=0.02)
    assert probe_audio(tmp_path / name) == (pytest.approx(1), rate, 1)


def test_a_stretch_of_one_channel(tmp_path):
    right = np.concatenate([tone(44100, 300), tone(44100, 900)])
    soundfile.write(tmp_path / "a.wav", np.stack([tone(44100, 500, 2), right], axis=1), 44100)
    samples = read_audio(tmp_path / "a.wav", start=1.25, end=99, channel=1)
    assert (len(samples), pitch(samples)) == (12000, 900)
    with pytest.raises(InputError, match="no channel 3"):
        read_audio(tmp_path / "a.wav", channel=2)
    with pytest.raises(InputError, match="no sound from 3 s"):
        read_audio(tmp_path / "a.wav", start=3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot be opened"),
        (b"", "empty"),
        (b"these are not samples" * 9, "cannot be read as sound"),
        (b"NIST_1A\n   1024\nsample_coding -s26 pcm,embedded-shorten-v2.00\n", "sph2pipe"),
        (np.zeros(0), "no samples"),
        (np.full(800, 0.25), "silent"),
        (np.array([0.1, np.nan, -0.1]), "not numbers"),
    ],
)
def test_bad_sound_is_refused_with_its_reason(tmp_path, content, message):
    path = tmp_path / "a.wav"
    if isinstance(content, bytes):
        path.write_bytes(content)
    elif content is not None:
        soundfile.write(path, content, 16000, "FLOAT")
    with pytest.raises(InputError, match=message):
        read_audio(path)
