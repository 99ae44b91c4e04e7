"""Where tasks run: processes on this machine, or the workers of a Dask cluster."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from typing import Any, Protocol, TypeVar

from lenite.rules.errors import LeniteError

Argument = TypeVar("Argument")
Result = TypeVar("Result")

SECONDS_TO_CONNECT = 15

_WORKER_ENVIRONMENT = {
    **dict.fromkeys(
        ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1"
    ),
    # glibc then reuses the network's buffers, instead of asking the kernel for new pages for each file.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(256 << 20),
}


class WorkerDiedError(Exception):
    """The process that ran a task ended before it answered."""


class Pool(Protocol):
    def size(self) -> int:
        """How many tasks can run at once, as of now."""

    def submit(self, function: Callable[[Argument], Result], argument: Argument) -> Future[Result]:
        """The future raises `WorkerDiedError` if the task's process died."""

    def close(self) -> None:
        """Drop all unfinished work."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def require_jobs(jobs: int | None) -> None:
    if jobs is not None and jobs < 1:
        raise LeniteError(f"jobs must be 1 or more, not {jobs}.")


class LocalPool:
    """A thread minds each process, so a death is blamed on one task and disturbs no other.

    `ProcessPoolExecutor` fails every task when one process dies, and needs a `__main__` guard in users' scripts.
    """

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def size(self) -> int:
        return self._jobs

    def submit(self, function: Callable[[Argument], Result], argument: Argument) -> Future[Result]:
        return self._threads.submit(self._call, function, argument)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            processes = list(self._processes.values())
        for process in processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in processes:
            _bury(process)

    def _call(self, function: Callable[[Any], Any], argument: object) -> Any:
        process: Any = self._own_process()
        try:
            pickle.dump((function, argument), process.stdin)
            process.stdin.flush()
            result, error = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as broken:
            _bury(process)
            raise WorkerDiedError from broken
        if error:
            raise error
        return result

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise WorkerDiedError
            process = self._processes.get(threading.get_ident())
            if process is None or process.returncode is not None:
                process = self._processes[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-P", "-m", "lenite.workers.local_worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _WORKER_ENVIRONMENT | {"PYTHONPATH": _search_path()},
                    start_new_session=True,  # Ctrl-C is for the parent, which then stores what is finished.
                )
            return process


def _search_path() -> str:
    """Ours, less the working folder, where a user's `random.py` could hide Python's."""
    return os.pathsep.join(p for p in sys.path if p and os.path.realpath(p) != os.path.realpath(os.curdir))


def _bury(process: Any) -> None:
    process.kill()
    process.wait()
    for pipe in (process.stdin, process.stdout):
        with suppress(OSError):
            pipe.close()


class DaskPool:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise LeniteError("--scheduler needs Dask. Install lenite with its extra `cluster`.") from error
        try:
            self._client = distributed.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise LeniteError(
                f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
                "and give its address in the form tcp://HOST:8786."
            ) from error

    def size(self) -> int:
        try:
            return max(1, len(self._client.nthreads()))
        except (OSError, RuntimeError) as error:
            raise _lost_scheduler() from error

    def submit(self, function: Callable[[Argument], Result], argument: Argument) -> Future[Result]:
        answer: Future[Result] = Future()
        # Pickled here, so that Dask does not search the task's tuples for tasks of its own.
        call = pickle.dumps((function, argument))
        remote = self._client.submit(_call_on_worker, call, version("lenite"), pure=False)
        remote.add_done_callback(lambda done: _pass_on(done, answer))
        return answer

    def close(self) -> None:
        self._client.close()


def _call_on_worker(call: bytes, coordinator_version: str) -> object:
    if version("lenite") != coordinator_version:
        raise LeniteError(
            f"A worker has lenite {version('lenite')}, and this machine has {coordinator_version}. "
            "Install the same version on all of them."
        )
    function, argument = pickle.loads(call)
    return function(argument)


def _pass_on(remote: Any, answer: Future[Any]) -> None:
    from distributed import KilledWorker

    try:
        answer.set_result(remote.result())
    except KilledWorker:
        answer.set_exception(WorkerDiedError())
    except BaseException as error:  # Dask's cancellations are not Exceptions.
        answer.set_exception(_lost_scheduler() if remote.cancelled() else error)
    finally:
        remote.release()


def _lost_scheduler() -> LeniteError:
    return LeniteError(
        "The Dask scheduler has gone. What was stored is kept: start it and run the command again."
    )
