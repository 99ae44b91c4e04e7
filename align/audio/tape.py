"""Many stretches of one channel, from a single pass through the file."""

from pathlib import Path

import numpy as np

from lenite.align.audio.sound_files import SAMPLE_RATE, Samples, checked, stream_audio
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds


class Tape:
    """Never seeks, which in MP3 and Opus is slow and inexact. Keeps only what may still be asked for."""

    def __init__(self, path: Path, channel: int | None) -> None:
        self._path, self._stream = path, stream_audio(path, channel=channel)
        self._blocks: list[tuple[int, Samples]] = []  # each with the number of its first sample
        self._read = 0
        self._failure: InputError | None = None

    def take(self, start: Seconds, end: Seconds, next_start: Seconds) -> Samples:
        """Stretches must be taken in the order of their starts. What lies before `next_start` is forgotten."""
        first, stop, keep = round(start * SAMPLE_RATE), round(end * SAMPLE_RATE), next_start * SAMPLE_RATE - 1
        samples = np.empty(stop - first, np.float32)
        held, self._blocks = self._blocks[::-1], []
        while held or (self._read < stop and self._read_into(held)):
            offset, block = held.pop()
            low, high = max(first, offset), min(stop, offset + len(block))
            if low < high:
                samples[low - first : high - first] = block[low - offset : high - offset]
            if offset + len(block) > keep:
                self._blocks.append((offset, block))
        if self._failure and self._read < stop:
            raise self._failure
        return checked(self._path, samples[: max(self._read - first, 0)])

    def close(self) -> None:
        self._stream.close()

    def _read_into(self, held: list[tuple[int, Samples]]) -> bool:
        try:
            block = next(self._stream, None)
        except InputError as error:
            block, self._failure = None, error
        if block is not None:
            held.append((self._read, block))
            self._read += len(block)
        return block is not None
