from concurrent.futures import Future
from contextlib import closing

import pytest
from fake_work import die_on_poison, refuse

from lenite import LeniteError
from lenite.jobs.steps.writes import collect
from lenite.workers.dispatch import TASKS_FOR_EACH_WORKER, dispatch
from lenite.workers.local_pool import LocalPool, WorkerDiedError
from lenite.jobs.steps.alignment.task import Pending, Setup, Task
from lenite.schema.batches import joined
from lenite.schema.records import Recording


def task(folder, *names):
    pending = tuple(Pending(Recording(name, folder / name, ()), folder / name, "") for name in names)
    return Task(Setup("default", "", "", "cpu"), pending, {})


class InstantPool:
    """Does each task as it is submitted."""

    submitted = 0

    def size(self):
        return 1

    def submit(self, function, argument):
        self.submitted += 1
        future = Future()
        try:
            future.set_result(function(argument))
        except WorkerDiedError as error:
            future.set_exception(error)
        return future


def test_a_file_that_kills_its_worker_costs_only_itself(tmp_path):
    tasks = [task(tmp_path, "a", "poison", "b"), task(tmp_path, "c", "once"), task(tmp_path, "d")]
    with closing(LocalPool(2)) as pool:
        result = joined(list(dispatch(tasks, pool, die_on_poison)))
    assert sorted(result.recordings["name"]) == ["a", "b", "c", "d", "once", "poison"]
    assert result.problems.select("path", "kind").rows() == [(str(tmp_path / "poison"), "worker")]


def test_a_workers_error_reaches_the_caller(tmp_path):
    with closing(LocalPool(1)) as pool, pytest.raises(LeniteError, match="no such model"):
        list(dispatch([task(tmp_path, "a")], pool, refuse))


def test_the_work_in_flight_is_bounded(tmp_path):
    pool = InstantPool()
    next(dispatch((task(tmp_path, str(n)) for n in range(1000)), pool, die_on_poison))
    assert pool.submitted == TASKS_FOR_EACH_WORKER


def test_workers_that_always_die_end_the_run(tmp_path):
    def die(task):
        raise WorkerDiedError

    with pytest.raises(LeniteError, match="times in a row"):
        list(dispatch((task(tmp_path, str(n)) for n in range(1000)), InstantPool(), die))


def test_an_interrupt_stores_what_was_finished(tmp_path):
    def interrupted():
        yield die_on_poison(task(tmp_path, "a", "b"))
        raise KeyboardInterrupt

    stored = []
    with pytest.raises(KeyboardInterrupt):
        collect(interrupted(), stored.append, 3)
    assert [batch.recordings["name"].to_list() for batch in stored] == [["a", "b"]]
