"""A call that runs in a second thread ends as it would have in the first."""

import signal
import threading
from concurrent.futures import wait

import pytest

from fishburn.solvers.model import interrupting


@pytest.fixture(autouse=True)
def python_handles_ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        interrupting.interruptibly(lambda: 1 / 0, lambda: None)


def test_work_that_outlasts_one_wait_is_not_stopped(monkeypatch):
    waited, stops = threading.Event(), []

    def wait_once_in_vain(futures, _):
        outcome = wait(futures, None if waited.is_set() else 0)
        waited.set()
        return outcome

    monkeypatch.setattr(interrupting, "wait", wait_once_in_vain)
    assert interrupting.interruptibly(waited.wait, lambda: stops.append(1)) is True
    assert stops == []
