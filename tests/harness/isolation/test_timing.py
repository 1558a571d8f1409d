"""A timed run measures the instance that was asked for. All times here are simulated."""

import pickle

import numba
import pytest

from fishburn.harness.isolation import stopwatch, timing
from fishburn.harness.isolation.limits import Limits
from fishburn.harness.isolation.measuring import Meter
from fishburn.harness.isolation.messages import Call, Request, Timing
from fishburn.harness.isolation.worker import Run
from fishburn.solvers import Result, System
from fishburn.solvers.registry import Choice

CHAIN = Call(System([("a", "b", -1), ("b", "c", -1)], range(3)), "greatest")


class SimulatedWorker:
    """Measures calls as a worker does, on a clock that only the solver and the compiler move.

    `behave(worker, system, is_new)` returns the seconds of a call, or a `Result` to stop with.
    """

    solver, is_pipe = Choice("mine.py:solve"), False
    running = None  # the worker whose clock is read
    order = None  # the worker of each call so far

    def __init__(self, behave):
        self.behave, self.now, self.processes, self.calls = behave, 0.0, 0, []
        self._seen = None
        self.queued = 0.0  # the part of `now` that was spent waiting for a core
        with stopwatch.SharedState.new_file() as file:
            self._meter = Meter(self._solve, stopwatch.SharedState(file.fileno()))

    @property
    def is_fresh(self):
        return self._seen is None

    def start(self):
        if self._seen is None:
            self._seen = set()
            self.processes += 1

    def stop(self):
        self._seen = None

    def compile(self, seconds):
        with numba.core.event.trigger_event("numba:compiler_lock"):
            self.now += seconds

    def run(self, call, limits, timed=False, may_compile=True):
        self.start()
        return self._ask(Request(pickle.dumps(call.system), call.goal, limits, timed, may_compile))

    def repeat(self, call, limits):
        return self._ask(Request(b"", call.goal, limits, False, False))

    def _ask(self, request):
        SimulatedWorker.running = self
        (reply,) = self._meter.measure([request])
        if reply.answer:
            self._result = pickle.loads(reply.answer).result
        return Run(self._result, (), reply.timing, 0, reply.compiled)

    def _solve(self, system, settings):
        self.calls.append(system)
        self.order.append(self)
        self.now += 10  # preparing the input
        with settings.stopwatch:
            outcome = self.behave(self, system, system not in self._seen)
            self._seen.add(system)
            if isinstance(outcome, Result):
                return outcome
            self.now += outcome
        self.now += 10  # converting the answer
        return Result("infeasible")


@pytest.fixture
def timer_of(monkeypatch):
    monkeypatch.setattr(stopwatch.gc, "collect", lambda: 0)
    monkeypatch.setattr(stopwatch.gc, "freeze", lambda: None)
    monkeypatch.setattr(stopwatch, "_cpu_time", lambda: 0)
    monkeypatch.setattr(stopwatch.time, "monotonic", lambda: 0)

    monkeypatch.setattr(stopwatch, "_time_queued", lambda: SimulatedWorker.running.queued)
    monkeypatch.setattr(stopwatch.time, "perf_counter", lambda: SimulatedWorker.running.now)
    monkeypatch.setattr(SimulatedWorker, "running", SimulatedWorker(None))
    monkeypatch.setattr(SimulatedWorker, "order", [])
    return lambda behave: timing.Timer(SimulatedWorker(behave), Limits())


def timed(timer, digest="chain"):
    return timing.time_in_turns([timer], CHAIN, digest)[0]


def seconds_and_note(timer):
    run = timed(timer)
    return pytest.approx(timing.median(run.timings).seconds), run.first_calls_only


@pytest.mark.parametrize(
    ("first_s", "repeat_s", "expected"),
    [
        (0.010, 0.000016, (0.010, True)),
        (0.010, 0.0019, (0.010, True)),
        (0.010, 0.003, (0.003, False)),  # cold caches alone can cost this much
        (0.0009, 0.00001, (0.00001, False)),  # a gain of under a millisecond
        (0.1, 0.001, (0.1, False)),  # a long call is not repeated
    ],
)
def test_a_cache_gains_nothing_from_repeats(timer_of, first_s, repeat_s, expected):
    timer = timer_of(lambda worker, system, is_new: first_s if is_new else repeat_s)
    assert [seconds_and_note(timer) for _ in range(3)] == [expected] * 3


@pytest.mark.parametrize("stalled_processes", [1, 2])
def test_a_first_call_that_the_machine_held_up_is_not_taken_for_a_cache(
    timer_of, stalled_processes
):
    def behave(worker, system, is_new):
        return 0.015 if is_new and worker.processes <= stalled_processes else 0.0001

    assert seconds_and_note(timer_of(behave)) == (0.0001, False)


@pytest.mark.parametrize(("own_s", "expected"), [(0.002, (0.002, False)), (0.011, (0.031, True))])
def test_waiting_for_a_core_in_every_first_call_is_not_taken_for_a_cache(timer_of, own_s, expected):
    def behave(worker, system, is_new):
        worker.queued += 0.02 * is_new
        return own_s + 0.02 if is_new else 0.002

    assert seconds_and_note(timer_of(behave)) == expected


def test_a_program_that_starts_anew_for_each_call_has_no_cache(timer_of, monkeypatch):
    monkeypatch.setattr(SimulatedWorker, "solver", Choice("program:./mine"))
    timer = timer_of(lambda worker, system, is_new: 0.01 if is_new else 0.001)
    assert seconds_and_note(timer) == (0.001, False)


@pytest.mark.parametrize(("seconds", "calls"), [(0.03, 1), (0.015, 3), (0.003, 7), (1e-6, 100)])
def test_a_short_call_is_repeated_on_the_same_instance(timer_of, seconds, calls):
    timer = timer_of(lambda *_: seconds)
    assert seconds_and_note(timer) == (seconds, False)
    assert timer.worker.calls == [timing.TINY.system] + [CHAIN.system] * calls


def test_a_process_is_kept_for_other_instances_only(timer_of):
    timer = timer_of(lambda *_: 1)
    for digest, processes in [("a", 1), ("b", 1), ("a", 2), ("b", 2), ("b", 3)]:
        timed(timer, digest)
        assert timer.worker.processes == processes


@pytest.mark.parametrize("status", ["timeout", "memout", "error"])
def test_the_warm_up_never_decides_a_result(timer_of, status):
    timer = timer_of(lambda worker, system, _: 1 if system == CHAIN.system else Result(status))
    assert [seconds_and_note(timer) for _ in range(2)] == [(1, False)] * 2
    assert timer.tiny_run is None and len(timer.worker.calls) == 3


@pytest.mark.parametrize(("always", "seconds"), [(False, 1), (True, 101)])
def test_compiling_is_excused_in_one_call_only(timer_of, always, seconds):
    def behave(worker, system, is_new):
        if always or is_new:
            worker.compile(100)
        return 1

    timer = timer_of(behave)
    assert seconds_and_note(timer) == (seconds, False)
    assert timer.worker.calls.count(CHAIN.system) == 2


def test_a_crash_in_a_confirming_worker_is_the_result(timer_of):
    def behave(worker, system, is_new):
        if worker.processes > 1 and system == CHAIN.system:
            return Result("error")
        return 0.01 if is_new else 0.0001

    run = timed(timer_of(behave)).run
    assert [each.status for each in (run.result, *run.others)] == ["error", "infeasible"]


@pytest.mark.parametrize(
    ("seconds", "order"),
    [
        ([0.0051, 0.0075], "ab" * 4),  # the slower one stays in for as long as the faster one
        ([0.019, 0.021], "ab" * 3),  # neither is measured cold while the other is warm
        ([0.021, 0.05], "ab"),
        ([0.0041, 0.025, 0.1], "abc" + "ab" * 2 + "aa"),
    ],
)
def test_solvers_that_meet_take_turns_call_by_call(timer_of, seconds, order):
    timers = [timer_of(lambda *_, each=each: each) for each in seconds]
    runs = timing.time_in_turns(timers, CHAIN, "chain")
    names = {timer.worker: name for timer, name in zip(timers, "abc", strict=False)}
    calls = [names[worker] for worker in SimulatedWorker.order]
    for name in names.values():
        calls.remove(name)  # its warm-up
    assert "".join(calls) == order
    assert [timing.median(run.timings).seconds for run in runs] == pytest.approx(seconds)


def test_a_crash_in_a_turn_ends_only_that_solver_s_calls(timer_of):
    def crashes(worker, system, is_new):
        return Result("error") if len(worker.calls) == 3 else 0.0041

    timers = [timer_of(crashes), timer_of(lambda *_: 0.0041)]
    crashed, sound = timing.time_in_turns(timers, CHAIN, "chain")
    assert (crashed.run.result.status, len(timers[0].worker.calls)) == ("error", 3)
    assert (sound.run.result.status, len(sound.timings)) == ("infeasible", 5)


def test_slow_preparing_ends_the_repeats(timer_of, monkeypatch):
    monkeypatch.setattr(timing, "_REPEAT_BUDGET_S", 70)  # each call has 20 s of preparing
    monkeypatch.setattr(timing.time, "monotonic", lambda: SimulatedWorker.running.now)
    assert len(timed(timer_of(lambda *_: 1e-6)).timings) == 5


def test_the_processor_time_is_the_median_of_the_processor_times():
    calls = [Timing(wall, cpu, 0, None, None) for wall, cpu in [(1, 1), (5, 4), (9, 2)]]
    assert timing.median(calls)[:2] == (5, 2)
    assert timing.median([*calls, Timing(1, None, 0, None, None)]).cpu_seconds is None
