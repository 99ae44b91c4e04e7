"""From sound files to timed words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from itertools import islice
from pathlib import Path

import torch

from lenite.align.audio.sound_files import Samples
from lenite.align.audio.tape import Tape
from lenite.align.transcription.voice_activity import speech_in
from lenite.align.transcription.whisper import Whisper
from lenite.align.transcription.windows import Span, windows
from lenite.schema.errors import InputError
from lenite.schema.records import Interval, Problem

_WINDOWS_AT_ONCE = 8

_whisper = lru_cache(maxsize=1)(Whisper)


def transcribe(
    files: Sequence[Path], model: str, device: str, threads: int
) -> dict[Path, list[Interval] | Problem]:
    """Each file's windows, labelled with their words, or why it cannot be read."""
    torch.set_num_threads(threads)
    problems: dict[Path, Problem] = {}
    heard = defaultdict(list)
    sounds = _sounds(files, problems)
    while batch := list(islice(sounds, _WINDOWS_AT_ONCE)):
        whisper = _whisper(model, device)
        for (file, span, _), text in zip(
            batch, whisper.words([samples for *_, samples in batch]), strict=True
        ):
            if any(map(str.isalnum, text)):
                heard[file].append(Interval(*span, text))
    return {file: problems.get(file) or heard[file] for file in files}


def _sounds(files: Sequence[Path], problems: dict[Path, Problem]) -> Iterator[tuple[Path, Span, Samples]]:
    for file in files:
        try:
            with closing(Tape(file, None)) as tape:
                for start, end in windows(speech_in(file)):
                    yield file, (start, end), tape.take(start, end, end)
        except InputError as error:
            problems[file] = error.problem
