"""Making a failure happen again.

Usually the failing call alone is enough. But a solver that keeps state may fail only after certain
earlier calls, and a nondeterministic solver may fail only once in many tries.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from ..isolation.limits import Limits
from ..isolation.messages import Call
from ..isolation.worker import Run, Worker
from .cases import OVER_A_LIMIT, Case
from .evidence import Evidence

TRIES_S = 60  # the seconds after which a replay starts no further try
MANY_TRIES = 5000  # how often a replay tries a case that does not fail every time
FEW_TRIES = 20  # a call that fails this often in a row is taken to fail every time
# Earlier calls are blamed once they have brought the failure back this many more times in a row.
# An exceeded limit is confirmed only once, since each try takes the whole limit.
_CONFIRMATIONS = 5
_KINDS_WITHOUT_ANSWER = ("crash", *OVER_A_LIMIT)


def attributed(case: Case, label: str, worker: Worker, limits: Limits, run: Run) -> Case:
    """Return the case of a failed run, with its solver and all the calls that came before it."""
    before = tuple(run.earlier)
    return replace(case, solver=label, _choice=worker.solver, _limits=limits, before=before)


def tries_of(worker: Worker, case: Case, seconds: float) -> Iterator[Case | None]:
    """Try a case as its `before` and `tries` say, and yield each try's failure, or None.

    There is at least one try, and no further try starts after `seconds`. Any wrong answer counts
    as the same failure as any other. A crash counts only for a crash, and likewise for each limit.
    Every failure counts if the case has no `kind`.
    """
    worker.start()  # a slow start must not use up the time for the tries
    deadline = time.monotonic() + seconds
    for found in islice(_endless_tries(worker, case), case.tries):
        if found is None or not _is_same_failure(case.kind, found.kind):
            yield None
        else:
            yield replace(case, kind=found.kind, message=found.message, details=found.details)
        if time.monotonic() > deadline:
            return


def fails_again(worker: Worker, case: Case, seconds: float) -> Case | None:
    """Try a case in a new process, and return its first failure, or None."""
    worker.stop()
    return next(filter(None, tries_of(worker, case, seconds)), None)


def recurring(worker: Worker, case: Case, seconds: float) -> Case | None:
    """Return the case with the `before` and `tries` that make it fail again, or None if none do.

    The call is tried alone, then after the earlier calls in `case.before`, and then alone for many
    tries. No stage lasts much longer than `seconds`.
    """
    alone = replace(case, before=(), tries=FEW_TRIES)
    irregular = replace(alone, tries=MANY_TRIES)
    if case.kind in OVER_A_LIMIT:
        # Each such failure costs a whole limit, which is too much to learn whether it is regular.
        if fails_again(worker, alone, seconds / 3):
            return irregular
    else:
        worker.stop()
        failures = list(tries_of(worker, alone, seconds / 3))
        if any(failures):
            return replace(alone, tries=1) if all(failures) else irregular
    if before := _earlier_calls(worker, case, seconds):
        return replace(case, before=before, tries=MANY_TRIES if case.kind in OVER_A_LIMIT else 1)
    return irregular if fails_again(worker, irregular, seconds / 3) else None


def _endless_tries(worker: Worker, case: Case) -> Iterator[Case | None]:
    """Make a case's call again and again, and yield each try's failure, or None.

    The earlier calls are repeated too, because a later call may reset the state that they left in
    the solver. After N earlier calls come N tries, so that about half of all calls are tries. The
    earlier calls are also made again after each failure, which may have ended the process.
    """
    evidence = Evidence(case.system)
    while True:
        for earlier in case.before:
            worker.run(earlier, case._limits)
        for _ in range(max(len(case.before), 1)):
            result = worker.run(Call(case.system, case.goal), case._limits).result
            found = evidence.failure(result, case.goal)
            yield found
            if found:
                break


def _is_same_failure(wanted: str, found: str) -> bool:
    return wanted in ("", found) or {wanted, found}.isdisjoint(_KINDS_WITHOUT_ANSWER)


def _earlier_calls(worker: Worker, case: Case, seconds: float) -> tuple[Call, ...]:
    """Return a few of the case's earlier calls after which it fails every time, or ().

    The last 1, 4 and 32 calls are tried, and then all of them. The calls that are found must bring
    the failure back several more times, since a solver that fails at random can fail after any.
    """
    deadline = time.monotonic() + seconds

    def fails_after(before: tuple[Call, ...]) -> bool:
        return fails_again(worker, replace(case, before=before, tries=1), seconds) is not None

    def suffices(before: tuple[Call, ...]) -> bool:
        return time.monotonic() < deadline and fails_after(before)

    sizes = dict.fromkeys(min(size, len(case.before)) for size in (1, 4, 32, len(case.before)))
    endings = (case.before[-size:] for size in sizes if size)
    before = _fewer(next(filter(suffices, endings), ()), suffices)
    confirmations = 1 if case.kind in OVER_A_LIMIT else _CONFIRMATIONS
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
