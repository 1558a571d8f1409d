"""The reason given for a failure that one call does not show is true, and its replay fails again.

The workers here are simulated, with seeded chance, so that rare coincidences can be tried quickly.
"""

from random import Random

import pytest

from fishburn.harness.isolation.limits import Limits
from fishburn.harness.isolation.messages import Call
from fishburn.harness.isolation.worker import Run
from fishburn.harness.judging import investigation
from fishburn.harness.judging.failures import Failure, Fault, Scenario
from fishburn.harness.judging.recurrence import MANY_TRIES, fails_again, recurring
from fishburn.solvers import Result, System, solve

CALL = Call(System([("x", "y", -1)], [0, 1]), "greatest")
CAUSE, HARMLESS = (Call(System([], value_sets={name: [0]}), "greatest") for name in "ab")
HISTORY = [HARMLESS] * 40 + [CAUSE]
RIGHT, WRONG = Run(solve(CALL.system)), Run(Result("error", message="it crashed"))


class SimulatedWorker:
    """Crashes on `CALL` whenever `fails` says so, given the earlier calls of the process."""

    def __init__(self, fails):
        self.fails, self.calls = fails, []

    def start(self):
        pass

    def stop(self):
        self.calls = []

    def run(self, call, limits):
        system = call.system
        failed = system is CALL.system and self.fails(self.calls)
        self.calls.append(system)
        return WRONG if failed else RIGHT


def diagnose(fails, history=HISTORY):
    """Return the case as it would be saved, and whether a replay of it fails."""
    worker = SimulatedWorker(fails)
    saved = recurring(worker, Scenario(*CALL, Limits(), tuple(history)), "crash", 3600)
    return saved, saved is not None and fails_again(worker, saved, "crash", 3600) is not None


def after_the_cause(calls):
    return bool(calls) and calls[-1] is CAUSE.system


def test_two_failures_by_chance_are_not_blamed_on_earlier_calls():
    random, script = Random(0), iter([False] * 20 + [True, True])
    how, replayed = diagnose(lambda calls: next(script, random.random() < 1 / 32))
    assert (how.before, how.tries, replayed) == ((), MANY_TRIES, True)


@pytest.mark.parametrize("rate", [1 / 2, 1 / 8, 1 / 32, 1 / 300])
def test_a_random_failure_is_called_random_and_is_replayed(rate):
    random = Random(0)
    for _ in range(30):
        how, replayed = diagnose(lambda calls: random.random() < rate)
        assert (how.before, how.tries, replayed) == ((), MANY_TRIES, True)


def test_a_failure_after_one_call_names_that_call():
    how, replayed = diagnose(after_the_cause)
    assert (how.before, how.tries, replayed) == ((CAUSE,), 1, True)


def test_a_failure_long_after_its_cause_names_only_that_call():
    how, replayed = diagnose(lambda calls: CAUSE.system in calls, HISTORY[::-1])
    assert (how.before, how.tries, replayed) == ((CAUSE,), 1, True)


def test_a_failure_that_never_comes_back_is_not_explained():
    assert diagnose(lambda calls: False) == (None, False)


def test_a_crash_that_never_comes_back_is_kept_whole_with_many_tries():
    seen = Failure(Scenario(*CALL, Limits(), tuple(HISTORY)), Fault("crash", "it crashed"))
    kept = investigation.investigate(SimulatedWorker(lambda calls: False), seen, 3600)
    assert (kept.scenario, kept.fault) == (Scenario(*CALL, Limits(), (), MANY_TRIES), seen.fault)
    assert "it failed once, and we could not make it fail again" in kept.shrinking


def test_one_candidate_does_not_make_shrinking_overrun_its_time(monkeypatch):
    class SlowWorker(SimulatedWorker):
        """Crashes on the first call of each new process. Every call takes a simulated second."""

        seconds = 0

        def run(self, call, limits):
            self.seconds += 1
            self.calls.append(call.system)
            return WRONG if len(self.calls) == 1 else Run(solve(call.system))

    worker = SlowWorker(None)
    worker.run(CALL, None)
    monkeypatch.setattr("time.monotonic", lambda: worker.seconds)
    scenario = Scenario(*CALL, Limits(), tries=MANY_TRIES)
    investigation._shrunk(worker, Failure(scenario, Fault("crash", "it crashed")), 10)
    assert 10 < worker.seconds <= 15
