"""A local worker process: it answers pickled calls from its parent until the pipe closes."""

import ctypes
import gc
import os
import pickle
import sys
import traceback
from contextlib import suppress

OBJECTS_BETWEEN_COLLECTIONS = 1_000_000
"""Our many small tuples form no cycles. At Python's 700, scanning them would take a quarter of the time."""

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # options of glibc's mallopt


def tune_memory() -> None:
    """For a process of our own, before it imports Polars. Reusing freed memory is far cheaper than new pages."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:5000")  # Polars's allocator
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).mallopt(_MMAP_THRESHOLD, 32 << 20)
            ctypes.CDLL(None).mallopt(_TRIM_THRESHOLD, 256 << 20)


def serve() -> None:
    tune_memory()
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that a library's print cannot spoil an answer
    try:
        while True:
            function, argument = pickle.load(calls)
            try:
                answer: tuple[object, Exception | None] = (function(argument), None)
            except Exception as error:
                error.add_note(traceback.format_exc())
                answer = (None, error)
            pickle.dump(answer, answers)
            answers.flush()
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        os._exit(0)  # The parent has gone.


if __name__ == "__main__":
    serve()
