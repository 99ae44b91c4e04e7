from itertools import count
from threading import Event

import pytest

from lenite.workers import spare_time


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(spare_time, "usable_cores", lambda: 2)


def test_endless_steps_are_taken_during_the_block_and_end_with_it():
    begun, numbers = Event(), count()
    with spare_time.in_spare_time(begun.set() for _ in numbers):
        assert begun.wait(60)
    assert next(numbers) + 1 == next(numbers)


def test_only_the_blocks_own_error_is_raised():
    with pytest.raises(KeyError), spare_time.in_spare_time(1 / zero for zero in [0]):
        raise KeyError
