"""A local worker process: it answers pickled calls from its parent until the pipe closes."""

import gc
import os
import pickle
import sys
import traceback

OBJECTS_BETWEEN_COLLECTIONS = 1_000_000
"""Our many small tuples form no cycles. At Python's 700, scanning them would take a quarter of the time."""


def serve() -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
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
