"""What local processes and a cluster both offer."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol, TypeVar

Argument = TypeVar("Argument")

Result = TypeVar("Result")


class WorkerDiedError(Exception):
    """The process that ran a task ended before it answered."""


class Pool(Protocol):
    def size(self) -> int:
        """How many tasks can run at once, as of now."""

    def submit(self, function: Callable[[Argument], Result], argument: Argument) -> Future[Result]:
        """The future raises `WorkerDiedError` if the task's process died."""

    def close(self) -> None:
        """Drop all unfinished work."""
