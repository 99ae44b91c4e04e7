"""Keeping a pool busy with bounded work, and narrowing a worker's death down to one file."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from lenite.rules.errors import LeniteError
from lenite.workers.local_pool import Pool, WorkerDiedError
from lenite.jobs.steps.alignment.task import Task, align_task, given_up
from lenite.schema.batches import Batch

TASKS_FOR_EACH_WORKER = 6
"""Enough in flight to keep the workers busy while the coordinator writes."""

MOST_DEATHS_IN_A_ROW = 25
"""Past this, the fault is in the machine and not in a file."""

log = logging.getLogger("lenite")


def dispatch(
    tasks: Iterable[Task], pool: Pool, work: Callable[[Task], Batch] = align_task
) -> Iterator[Batch]:
    """Each task's batch as it finishes. Every recording comes back exactly once."""
    fresh = iter(tasks)
    again: deque[tuple[Task, bool]] = deque()
    flying: dict[Future[Batch], tuple[Task, bool]] = {}
    deaths = 0
    while True:
        for _ in range(TASKS_FOR_EACH_WORKER * pool.size() - len(flying)):
            task, retried = again.popleft() if again else (next(fresh, None), False)
            if task is None:
                break
            flying[pool.submit(work, task)] = (task, retried)
        if not flying:
            return
        # With a timeout, so that workers who join a cluster get work.
        for future in wait(flying, timeout=5, return_when=FIRST_COMPLETED).done:
            task, retried = flying.pop(future)
            if not isinstance(future.exception(), WorkerDiedError):
                deaths = 0
                yield future.result()
                continue
            deaths += 1
            if deaths > MOST_DEATHS_IN_A_ROW:
                raise LeniteError(
                    f"Workers died {deaths} times in a row. Check their memory, or use fewer with --jobs. "
                    "What was stored is kept."
                )
            if not retried:
                log.info("A worker died. Trying its batch again.")
                again.append((task, True))
            elif len(task.pending) > 1:
                again.extend(_halves(task))
            else:
                yield given_up(task.pending[0])


def _halves(task: Task) -> Iterator[tuple[Task, bool]]:
    """A half gets one try, but a lone file gets two before it is blamed."""
    middle = len(task.pending) // 2
    for half in (task.pending[:middle], task.pending[middle:]):
        yield task._replace(pending=half), len(half) > 1
