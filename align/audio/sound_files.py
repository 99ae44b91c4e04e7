"""Sound files to mono samples at 16 kHz."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from lenite.schema.errors import InputError
from lenite.schema.records import Seconds

SAMPLE_RATE = 16_000
FRAME_MS = 10
LOWEST_SAMPLE_RATE = 4_000
_BLOCK = 1 << 20  # frames; a long file with many channels is never in memory at its own rate

Samples = NDArray[np.float32]


class _ForwardFile(soundfile.SoundFile):
    def seekable(self) -> bool:
        """Or soundfile seeks after every read, which restarts the decoders of MP3 and Opus."""
        return False


def probe_audio(path: Path) -> tuple[Seconds, int, int]:
    """Duration, sample rate and number of channels."""
    with _opened(path) as sound:
        return sound.frames / sound.samplerate, sound.samplerate, sound.channels


def read_audio(
    path: Path, start: Seconds = 0.0, end: Seconds | None = None, channel: int | None = None
) -> Samples:
    """`channel` counts from 0; without it the channels are mixed."""
    return checked(path, np.concatenate(list(stream_audio(path, start, end, channel))))


def stream_audio(
    path: Path, start: Seconds = 0.0, end: Seconds | None = None, channel: int | None = None
) -> Generator[Samples, None, None]:
    """The samples in blocks, not yet `checked`."""
    with _opened(path) as sound:
        rate = sound.samplerate
        if channel is not None and not 0 <= channel < sound.channels:
            raise _bad(path, f"there is no channel {channel + 1}, only {sound.channels}. Name another one.")
        first = max(0, round(start * rate))
        last = sound.frames if end is None else min(sound.frames, round(end * rate))
        if first >= last:
            raise _bad(
                path,
                f"there is no sound from {start:g} s on in a recording of {sound.frames / rate:.2f} s, "
                "or the stretch ends before it starts. Correct the transcript's times.",
            )
        if first:
            sound.seek(first)
        yield from _resampled(_mono_blocks(sound, last - first, channel), rate)


def checked(path: Path, samples: Samples) -> Samples:
    if not len(samples):
        raise _bad(path, "the sound is missing after the header. Copy or export the file again.")
    low, high = samples.min(), samples.max()
    if not np.isfinite([low, high]).all():
        raise _bad(path, "some samples are not numbers (NaN or infinite). Export the file again.")
    if high - low < 1e-7:
        raise _bad(path, "the sound is silent. Check the recording and its channels.")
    peak = max(-low, high)
    return samples / peak if peak > 2 else samples  # some programs write floats on the scale of integers


def _mono_blocks(sound: soundfile.SoundFile, frames: int, channel: int | None) -> Iterator[Samples]:
    while frames > 0 and len(block := sound.read(min(frames, _BLOCK), dtype="float32", always_2d=True)):
        frames -= len(block)
        if channel is not None or sound.channels == 1:
            yield np.ascontiguousarray(block[:, channel or 0])
        else:
            yield block @ np.full(sound.channels, 1 / sound.channels, np.float32)


def _resampled(blocks: Iterator[Samples], rate: int) -> Iterator[Samples]:
    nothing = np.zeros(0, np.float32)
    if rate == SAMPLE_RATE:
        yield nothing
        yield from blocks
        return
    stream = soxr.ResampleStream(rate, SAMPLE_RATE, 1)
    yield from map(stream.resample_chunk, blocks)
    yield stream.resample_chunk(nothing, last=True)


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        with Path(path).open("rb") as file:
            head = file.read(1024)
    except OSError as error:
        raise _bad(path, f"cannot be opened ({error.strerror}). Check its name and permissions.") from error
    if not head:
        raise _bad(path, "the file is empty. Copy or export it again.")
    if head.startswith(b"NIST_1A") and b"shorten" in head:
        raise _bad(path, "this SPHERE file is compressed with shorten. Convert it with sph2pipe.")
    try:
        with _ForwardFile(path) as sound:
            if not sound.frames:
                raise _bad(path, "the file holds no samples. Copy or export it again.")
            if sound.samplerate < LOWEST_SAMPLE_RATE:
                raise _bad(path, f"{sound.samplerate} Hz is too low a rate for speech. Use the original.")
            yield sound
    except soundfile.LibsndfileError as error:
        reason = error.error_string.rstrip(".")
        raise _bad(path, f"cannot be read as sound ({reason}). Convert it to WAV or FLAC.") from error


def _bad(path: Path, reason: str) -> InputError:
    return InputError(path, reason, kind="audio")
