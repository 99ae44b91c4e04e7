"""The workers of a Dask cluster, as a pool."""

import pickle
from collections.abc import Callable
from concurrent.futures import Future
from importlib.metadata import version
from typing import Any

from lenite.rules.errors import LeniteError
from lenite.workers.pool import Argument, Result, WorkerDiedError

try:
    import distributed
except ImportError as error:
    raise LeniteError("--scheduler needs Dask. Install lenite with its extra `cluster`.") from error

SECONDS_TO_CONNECT = 15


class DaskPool:
    def __init__(self, address: str) -> None:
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
    try:
        answer.set_result(remote.result())
    except distributed.KilledWorker:
        answer.set_exception(WorkerDiedError())
    except BaseException as error:  # Dask's cancellations are not Exceptions.
        answer.set_exception(_lost_scheduler() if remote.cancelled() else error)
    finally:
        remote.release()


def _lost_scheduler() -> LeniteError:
    return LeniteError(
        "The Dask scheduler has gone. What was stored is kept: start it and run the command again."
    )
