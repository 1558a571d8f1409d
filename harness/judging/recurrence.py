"""Making a failure happen again.

Usually the failing call alone is enough. But a solver that keeps state may fail only after certain
earlier calls, and a nondeterministic solver may fail only once in many tries.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from ..isolation.messages import Call
from ..isolation.worker import Worker
from .evidence import Evidence
from .failures import OVER_A_LIMIT, Failure, Fault, Scenario

TRIES_S = 60  # the seconds after which a replay starts no further try
MANY_TRIES = 5000  # how often a replay tries a case that does not fail every time
FEW_TRIES = 20  # a call that fails this often in a row is taken to fail every time
# Earlier calls are blamed once they have brought the failure back this many more times in a row.
# An exceeded limit is confirmed only once, since each try takes the whole limit.
_CONFIRMATIONS = 5
_KINDS_WITHOUT_ANSWER = ("crash", *OVER_A_LIMIT)


def tries_of(worker: Worker, scenario: Scenario, seconds: float) -> Iterator[Fault | None]:
    """Try a scenario, and yield each try's fault, or None.

    There is at least one try, and no further try starts after `seconds`.
    """
    worker.start()  # a slow start must not use up the time for the tries
    deadline = time.monotonic() + seconds
    for fault in islice(_endless_tries(worker, scenario), scenario.tries):
        yield fault
        if time.monotonic() > deadline:
            return


def is_alike(fault: Fault | None, kind: str) -> bool:
    """Return whether a try has failed in the same way as a fault of this kind.

    Any wrong answer counts as the same as any other. A crash counts only for a crash, and likewise
    for each limit.
    """
    if fault is None:
        return False
    return fault.kind == kind or {kind, fault.kind}.isdisjoint(_KINDS_WITHOUT_ANSWER)


def fails_again(worker: Worker, scenario: Scenario, kind: str, seconds: float) -> Failure | None:
    """Try a scenario in a new process, and return its first failure of this kind, or None."""
    worker.stop()
    for fault in tries_of(worker, scenario, seconds):
        if fault is not None and is_alike(fault, kind):
            return Failure(scenario, fault)
    return None


def recurring(worker: Worker, seen: Scenario, kind: str, seconds: float) -> Scenario | None:
    """Return `seen` with the `before` and `tries` that make it fail again, or None if none do.

    The call is tried alone, then after the earlier calls in `seen.before`, and then alone for many
    tries. No stage lasts much longer than `seconds`.
    """
    alone = replace(seen, before=(), tries=FEW_TRIES)
    irregular = replace(alone, tries=MANY_TRIES)
    if kind in OVER_A_LIMIT:
        # Each such failure costs a whole limit, which is too much to learn whether it is regular.
        if fails_again(worker, alone, kind, seconds / 3):
            return irregular
    else:
        worker.stop()
        failed = [is_alike(fault, kind) for fault in tries_of(worker, alone, seconds / 3)]
        if any(failed):
            return replace(alone, tries=1) if all(failed) else irregular
    if before := _earlier_calls(worker, seen, kind, seconds):
        return replace(seen, before=before, tries=MANY_TRIES if kind in OVER_A_LIMIT else 1)
    return irregular if fails_again(worker, irregular, kind, seconds / 3) else None


def _endless_tries(worker: Worker, scenario: Scenario) -> Iterator[Fault | None]:
    """Make a scenario's call again and again, and yield each try's fault, or None.

    The earlier calls are repeated too, because a later call may reset the state that they left in
    the solver. After N earlier calls come N tries, so that about half of all calls are tries. The
    earlier calls are also made again after each failure, which may have ended the process.
    """
    evidence = Evidence(scenario.system)
    while True:
        for earlier in scenario.before:
            worker.run(earlier, scenario.limits)
        for _ in range(max(len(scenario.before), 1)):
            run = worker.run(Call(scenario.system, scenario.goal), scenario.limits)
            fault = evidence.first_fault(run.results, scenario.goal)
            yield fault
            if fault:
                break


def _earlier_calls(worker: Worker, seen: Scenario, kind: str, seconds: float) -> tuple[Call, ...]:
    """Return a few of the earlier calls after which the call fails every time, or ().

    The last 1, 4 and 32 calls are tried, and then all of them. The calls that are found must bring
    the failure back several more times, since a solver that fails at random can fail after any.
    """
    deadline = time.monotonic() + seconds

    def fails_after(before: tuple[Call, ...]) -> bool:
        return fails_again(worker, replace(seen, before=before, tries=1), kind, seconds) is not None

    def suffices(before: tuple[Call, ...]) -> bool:
        return time.monotonic() < deadline and fails_after(before)

    sizes = dict.fromkeys(min(size, len(seen.before)) for size in (1, 4, 32, len(seen.before)))
    endings = (seen.before[-size:] for size in sizes if size)
    before = _fewer(next(filter(suffices, endings), ()), suffices)
    confirmations = 1 if kind in OVER_A_LIMIT else _CONFIRMATIONS
    return before if before and all(fails_after(before) for _ in range(confirmations)) else ()


def _fewer(
    calls: tuple[Call, ...], suffices: Callable[[tuple[Call, ...]], bool]
) -> tuple[Call, ...]:
    """Halve the calls while one half suffices. From 8 calls down, drop single calls too."""
    while len(calls) > 1:
        middle = len(calls) // 2
        choices = [calls[middle:], calls[:middle]]
        if 2 < len(calls) <= 8:
            choices += [calls[:i] + calls[i + 1 :] for i in range(len(calls))]
        if (fewer := next(filter(suffices, choices), None)) is None:
            break
        calls = fewer
    return calls
