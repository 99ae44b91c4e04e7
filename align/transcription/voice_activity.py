"""Where a recording has speech, by Silero's detector. Given silence or noise, Whisper invents words."""

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import silero_vad
import torch

from lenite.align.audio.sound_files import SAMPLE_RATE, Samples, stream_audio
from lenite.align.transcription.windows import LONGEST_WINDOW, Span

_STEP = 512  # samples, which the detector takes at a time
_THRESHOLD = 0.35  # under its usual 0.5, since a quiet word that is missed is lost
_MARGIN_MS = 250

_detector: Any = cache(silero_vad.load_silero_vad)


@torch.inference_mode()
def speech_in(audio: Path) -> list[Span]:
    detector = _detector()
    detector.reset_states()
    chances = [detector(torch.from_numpy(step), SAMPLE_RATE).item() for step in _steps(stream_audio(audio))]
    found = silero_vad.get_speech_timestamps_from_probs(
        chances,
        threshold=_THRESHOLD,
        max_speech_duration_s=LONGEST_WINDOW,
        min_silence_duration_ms=_MARGIN_MS,
        speech_pad_ms=_MARGIN_MS,
    )
    return [(each["start"] / SAMPLE_RATE, each["end"] / SAMPLE_RATE) for each in found]


def _steps(blocks: Iterable[Samples]) -> Iterator[Samples]:
    rest = np.zeros(0, np.float32)
    for block in blocks:
        samples = np.concatenate([rest, block])
        whole, rest = np.split(samples, [len(samples) - len(samples) % _STEP])
        yield from whole.reshape(-1, _STEP)
