"""What a long job is doing: one line on a terminal, and otherwise a line in the log now and then."""

import logging
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

from lenite import lazy

SECONDS_UNSHOWN = 1.0
"""With the second that Python takes to start, no job is silent for more than two."""

SECONDS_BETWEEN_DRAWINGS = 0.2
SECONDS_BETWEEN_LOG_LINES = 30.0

Item = TypeVar("Item")

log = logging.getLogger("lenite")


@dataclass(eq=False)
class _Stage:
    label: str
    total: int | None
    unit: str
    done: int = 0
    began: float = field(default_factory=time.monotonic)
    logged: float = field(default_factory=time.monotonic)

    def advance(self, count: int) -> None:
        self.done += count
        if not sys.stderr.isatty() and time.monotonic() >= self.logged + SECONDS_BETWEEN_LOG_LINES:
            log.info("%s: %d of %d %ss.", self.label, self.done, self.total or self.done, self.unit)
            self.logged = time.monotonic()

    def text(self, job_began: float) -> str:
        if not self.total:
            return f"{self.label}... {time.monotonic() - job_began:.0f} s"
        width, spent = shutil.get_terminal_size().columns - 1, time.monotonic() - self.began
        plain = not sys.stderr.encoding.lower().startswith("utf")
        return lazy.tqdm.tqdm.format_meter(
            self.done, self.total, spent, min(width, 100), self.label, plain, self.unit
        )


_stages: list[_Stage] = []
_line = threading.Lock()
_drawn = 0  # how many characters the line has


@contextmanager
def stage(label: str, total: int | None = None, unit: str = "file") -> Iterator[Callable[[int], None]]:
    """Also a decorator. With a `total`, call what it gives with each count that is done. Stages may nest."""
    current = _Stage(label, total, unit)
    if not (sys.stderr.isatty() and log.isEnabledFor(logging.INFO) and _on_main_thread()):
        yield current.advance
        return
    over = threading.Event()
    _stages.append(current)
    if len(_stages) == 1:
        threading.Thread(target=_keep_drawing, args=(over, current.began), daemon=True).start()
    try:
        yield current.advance
    finally:
        with line_cleared():
            over.set()
            if current in _stages:  # An error leaves the stages of generators open.
                del _stages[_stages.index(current) :]


def counted(
    items: Iterable[Item],
    label: str,
    total: int,
    unit: str = "file",
    size: Callable[[Item], int] = lambda _: 1,
) -> Iterator[Item]:
    """A stage that lasts as long as the items do."""
    with stage(label, total, unit) as advance:
        for item in items:
            advance(size(item))
            yield item


@contextmanager
def line_cleared() -> Iterator[None]:
    """For writing a message."""
    with _line:
        if _drawn:
            _draw("")
        yield


def _on_main_thread() -> bool:
    """The dashboard's jobs have a spinner of their own."""
    return threading.current_thread() is threading.main_thread()


def _keep_drawing(over: threading.Event, began: float) -> None:
    over.wait(SECONDS_UNSHOWN)
    while not over.wait(SECONDS_BETWEEN_DRAWINGS):
        with _line:
            if not over.is_set():
                # A count says more than the name of a step within it.
                _draw(max(reversed(_stages), key=lambda each: bool(each.total)).text(began))


def _draw(text: str) -> None:
    global _drawn
    sys.stderr.write(f"\r{text:{_drawn}}\r")
    sys.stderr.flush()
    _drawn = len(text)
