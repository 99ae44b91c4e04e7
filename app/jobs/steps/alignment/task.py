"""A worker's job: audio files in, columns out. Local processes and Dask workers both run it."""

import hashlib
import threading
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lenite.rules import restore_rules
from lenite.rules.errors import LeniteError
from lenite.schema.batches import Batch, as_batch
from lenite.schema.errors import InputError
from lenite.schema.records import AlignedRecording, Problem, Recording
from lenite.schema.stores.lexicon import Lexicon

if TYPE_CHECKING:
    from lenite.align.aligner import Aligner

_ONE_AT_A_TIME = threading.Lock()  # A Dask worker may have several threads; an aligner is for one.


class Setup(NamedTuple):
    model: str
    rules_name: str
    rules_text: str
    device: str


class Pending(NamedTuple):
    """A recording to align, with the hash of all but its audio that shapes the result."""

    recording: Recording
    audio: Path
    fingerprint: str


class Task(NamedTuple):
    setup: Setup
    pending: tuple[Pending, ...]
    lexicon: Lexicon


class _Outcome(NamedTuple):
    aligned: AlignedRecording
    stamp: str | None = None
    digest: str | None = None
    fingerprint: str | None = None  # None: the next run tries again


def audio_stamp(audio: Path) -> str:
    status = audio.stat()
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def audio_digest(audio: Path) -> str:
    with audio.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def align_task(task: Task) -> Batch:
    with _ONE_AT_A_TIME:
        aligner = _aligner(task.setup)
        return _batch([_align(aligner, pending, task.lexicon) for pending in task.pending])


def given_up(pending: Pending) -> Batch:
    """The batch that stands for a file that no worker survived."""
    reason = (
        "The process that aligned this file died each time. It may have run out of memory: "
        "check the file, or cut it into shorter ones. The next run tries it again."
    )
    return _batch([_Outcome(_set_aside(pending, Problem(str(pending.audio), "worker", reason)))])


def require_device(device: str) -> None:
    """Refuse a device that this machine lacks."""
    if device == "cpu":
        return
    if device not in ("cuda", "mps"):
        raise LeniteError(f'"{device}" is not a device. Use cpu, cuda or mps.')
    import torch

    if not (torch.cuda if device == "cuda" else torch.backends.mps).is_available():
        raise LeniteError(
            f"torch {torch.__version__} finds no {device} device on this machine. "
            "Leave out --device, or install a build of torch for your GPU."
        )


@lru_cache(maxsize=1)
def _aligner(setup: Setup) -> "Aligner":
    import torch

    from lenite.align.aligner import Aligner

    require_device(setup.device)
    torch.set_num_threads(1)
    return Aligner(setup.model, restore_rules(setup.rules_text, setup.rules_name), device=setup.device)


def _align(aligner: "Aligner", pending: Pending, lexicon: Lexicon) -> _Outcome:
    audio = pending.audio
    try:
        # Taken before the audio is read, so that a file that changes meanwhile is aligned again.
        stamp, digest = audio_stamp(audio), audio_digest(audio)
    except OSError as error:
        reason = f"Cannot read it: {error.strerror}. Every worker must be able to read it at this path."
        return _Outcome(_set_aside(pending, Problem(str(audio), "audio", reason)))
    try:
        aligned = aligner.align(pending.recording._replace(audio=audio), lexicon)
    except InputError as error:
        aligned = _set_aside(pending, error.problem)
    except Exception as error:  # One strange file must not end a run of days.
        reason = f"Aligning it failed ({type(error).__name__}: {error}). The next run tries it again."
        return _Outcome(_set_aside(pending, Problem(str(audio), "alignment", reason)))
    return _Outcome(aligned, stamp, digest, pending.fingerprint)


def _set_aside(pending: Pending, problem: Problem) -> AlignedRecording:
    return AlignedRecording(pending.recording.name, pending.audio, 0.0, (), problems=(problem,))


def _batch(outcomes: list[_Outcome]) -> Batch:
    aligned, stamps, digests, fingerprints = zip(*outcomes, strict=True)
    return as_batch(aligned, audio_stamp=stamps, audio_digest=digests, fingerprint=fingerprints)
