"""Work in Python while DuckDB, which needs no interpreter, leaves a core idle."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from lenite.workers.local_pool import usable_cores


@contextmanager
def in_spare_time(steps: Iterable[object]) -> Iterator[None]:
    """Take the steps on another thread, until the block ends. They must share nothing with it.

    They only get ahead with work that is done again after the block, which so meets any error of theirs.
    """
    over = Event()
    with ThreadPoolExecutor(1) as thread:
        if usable_cores() > 1:
            thread.submit(any, (over.is_set() for _ in steps))
        try:
            yield
        finally:
            over.set()
