"""A stretch of a recording, as a file to play and as pictures."""

import base64
import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
import soundfile
from PIL import Image

from lenite.align.audio.sound_files import SAMPLE_RATE, Samples, read_audio
from lenite.schema.records import Seconds

MARGIN: Seconds = 0.35
"""How much is shown and played on each side of a word."""
NO_AUDIO = "This alignment came without audio. Name its folder with `lenite ingest --audio`."
WINDOW: Seconds = 0.008
"""Short, so that the spectrogram is broad-band and shows formants and closures."""
DYNAMIC_RANGE = 55.0  # decibels
COLUMNS = 900
_FADE: Seconds = 0.003


class Sound(NamedTuple):
    samples: Samples
    start: Seconds

    @property
    def end(self) -> Seconds:
        return self.start + len(self.samples) / SAMPLE_RATE

    def between(self, start: Seconds, end: Seconds) -> Samples:
        """With silence where the recording has nothing."""
        places = np.arange(
            round((start - self.start) * SAMPLE_RATE), round((end - self.start) * SAMPLE_RATE) + 1
        )
        return np.pad(self.samples, 1)[np.clip(places + 1, 0, len(self.samples) + 1)]


def load_sound(path: str, start: Seconds, end: Seconds, channel: int | None) -> Sound:
    start = max(start, 0)
    samples = read_audio(Path(path), start, end, channel)
    return Sound(samples * np.float32(0.9 / np.abs(samples).max()), start)


def wav_file(samples: Samples) -> bytes:
    """Faded at the edges, since a click sounds like the release of a stop."""
    distance = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1])
    file = io.BytesIO()
    soundfile.write(
        file, samples * np.minimum(distance / (_FADE * SAMPLE_RATE), 1), SAMPLE_RATE, format="WAV"
    )
    return file.getvalue()


def waveform(sound: Sound, start: Seconds, end: Seconds) -> pl.DataFrame:
    """The `low` and `high` sample about each `time`, scaled to reach 1."""
    samples = sound.between(start, end)
    firsts = np.unique(np.linspace(0, len(samples), COLUMNS, endpoint=False).astype(int))
    scaled = samples.astype(float) / max(np.abs(samples).max(), 1e-9)
    low, high = np.minimum.reduceat(scaled, firsts), np.maximum.reduceat(scaled, firsts)
    return pl.DataFrame({"time": start + firsts / SAMPLE_RATE, "low": low.round(3), "high": high.round(3)})


def spectrogram(sound: Sound, start: Seconds, end: Seconds) -> str:
    """A PNG data URL, from 0 Hz to half the sample rate, with loud as dark."""
    size = round(WINDOW * SAMPLE_RATE)
    samples = sound.between(start - WINDOW / 2, end + WINDOW / 2)
    emphasised = samples[1:] - 0.97 * samples[:-1]
    firsts = np.linspace(0, len(emphasised) - size, COLUMNS).astype(int)
    frames = emphasised[firsts[:, None] + np.arange(size)] * np.hanning(size)
    level = 20 * np.log10(np.abs(np.fft.rfft(frames, 512)) + 1e-9)
    lightness = np.clip((max(level.max(), -60) - level) / DYNAMIC_RANGE, 0, 1)
    file = io.BytesIO()
    Image.fromarray((255 * lightness.T[::-1]).astype(np.uint8)).save(file, "PNG", compress_level=3)
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
