"""Stand-ins for aligning, in a module that worker processes can import."""

import os
import signal
from pathlib import Path

from lenite import LeniteError
from lenite.schema.batches import as_batch
from lenite.schema.records import AlignedRecording


def die_on_poison(task):
    """`poison` kills every worker. `once` kills the first only."""
    for file in task.files:
        first_time = file.name == "once" and not Path(file.path).exists()
        if first_time:
            Path(file.path).touch()
        if first_time or file.name == "poison":
            os.kill(os.getpid(), signal.SIGKILL)
    print("chatter from a library")
    return as_batch(AlignedRecording(f.name, Path(f.path), 1.0, ()) for f in task.files)


def refuse(task):
    raise LeniteError("no such model")


def with_pid(number):
    return number, os.getpid()
