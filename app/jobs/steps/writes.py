"""Gathering finished batches into short writes, with a progress bar."""

import logging
import sys
import time
from collections.abc import Callable, Iterable

from lenite.schema.batches import Batch, joined

LEAST_SECONDS_BETWEEN_WRITES = 2.0
MOST_SECONDS_BETWEEN_WRITES = 20.0
WAIT_FOR_EACH_SECOND_WRITING = 8
MOST_TOKENS_HELD = 200_000
SECONDS_BETWEEN_LOG_LINES = 30.0

log = logging.getLogger("lenite")


def collect(batches: Iterable[Batch], store: Callable[[Batch], None], recordings: int) -> None:
    """A kill loses only what came since the last write. Ctrl-C or an error between writes loses nothing."""
    from tqdm import tqdm  # Other commands start sooner without it.

    held: list[Batch] = []
    done = tokens = 0
    next_write = time.monotonic() + LEAST_SECONDS_BETWEEN_WRITES
    next_line = time.monotonic() + SECONDS_BETWEEN_LOG_LINES
    drawn = sys.stderr.isatty() and log.isEnabledFor(logging.INFO)
    try:
        with tqdm(total=recordings, desc="Aligning", unit="file", disable=not drawn, leave=False) as bar:
            for batch in batches:
                held.append(batch)
                done += len(batch.recordings)
                tokens += len(batch.tokens)
                bar.update(len(batch.recordings))
                started = time.monotonic()
                if not drawn and started >= next_line:
                    log.info("Aligned %d of %d recordings.", done, recordings)
                    next_line = started + SECONDS_BETWEEN_LOG_LINES
                if started >= next_write or tokens >= MOST_TOKENS_HELD:
                    writing, held, tokens = joined(held), [], 0
                    store(writing)
                    pause = WAIT_FOR_EACH_SECOND_WRITING * (time.monotonic() - started)
                    next_write = time.monotonic() + min(
                        max(pause, LEAST_SECONDS_BETWEEN_WRITES), MOST_SECONDS_BETWEEN_WRITES
                    )
    finally:
        if held:
            store(joined(held))
