"""Sharing short tasks between this process and workers, which take a moment to start."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing

from lenite.rules.errors import LeniteError
from lenite.workers.local_pool import Argument, LocalPool, Result, WorkerDiedError


def shared_map(
    function: Callable[[Argument], Result],
    tasks: Sequence[Argument],
    jobs: int,
    meanwhile: Callable[[], object] = tuple,
) -> Iterator[Result]:
    """In the order given. This process is one of the `jobs`, once it has done `meanwhile`."""
    workers = min(jobs, len(tasks)) - 1
    if workers < 1:
        yield from map(function, tasks)
        return
    with closing(LocalPool(workers)) as pool:
        # The first task is left for this process, which can finish it before a worker could.
        futures: list[Future[Result]] = [Future(), *(pool.submit(function, task) for task in tasks[1:])]
        meanwhile()
        done_here: dict[int, Result] = {}
        unclaimed = iter(range(len(tasks)))
        for number in range(len(tasks)):
            while not futures[number].done() and (free := next(unclaimed, None)) is not None:
                if futures[free].cancel():
                    done_here[free] = function(tasks[free])
            try:
                yield done_here.pop(number) if number in done_here else futures[number].result()
            except WorkerDiedError:
                raise LeniteError("A worker process died. Free some memory, or lower --jobs.") from None
            futures[number] = Future()  # lets go of the result
