"""Stand-ins for aligning, in a module that worker processes can import."""

import os
import signal
from pathlib import Path

from lenite import LeniteError
from lenite.schema.batches import as_batch
from lenite.schema.records import AlignedRecording


def die_on_poison(task):
    """`poison` kills every worker. `once` kills the first only."""
    for pending in task.pending:
        first_time = pending.recording.name == "once" and not Path(pending.audio).exists()
        if first_time:
            Path(pending.audio).touch()
        if first_time or pending.recording.name == "poison":
            os.kill(os.getpid(), signal.SIGKILL)
    print("chatter from a library")
    return as_batch(AlignedRecording(p.recording.name, p.audio, 1.0, ()) for p in task.pending)


def refuse(task):
    raise LeniteError("no such model")
