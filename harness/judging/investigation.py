"""What `bench` and `fuzz` do with a failure: make it happen again, and then shrink it.

An investigation starts new processes, so it depends on nothing but its case.
"""

import time
from dataclasses import replace

from ...solvers import System
from ...solvers.model.errors import counted
from ...solvers.model.system import columns_of, system_of
from ..isolation.calibration import slowdown
from ..isolation.messages import Call
from ..isolation.worker import Worker
from ..labels import sizes
from .cases import OVER_A_LIMIT, Case
from .recurrence import FEW_TRIES, MANY_TRIES, TRIES_S, fails_again, recurring, tries_of
from .shrinking import shrink

# The time limit while shrinking is _QUICK_S plus _PATIENCE times the time of the failing call. The
# real limit then confirms the result.
_QUICK_S, _PATIENCE = 0.25, 10
_BUSY = 1.2  # the machine counts as busy if a computation takes this many times as long as usual


def investigate(worker: Worker, case: Case, seconds: float, shrinks: bool = True) -> Case | None:
    """Return a case as it is to be saved: shrunk, and with what a replay needs to make it fail.

    Return None for a limit that was exceeded only once, which is no failure. Each stage takes up to
    about `seconds`. `case.before` must hold the calls that came before the failure.
    """
    repeatable = recurring(worker, _with_patient_limit(case), seconds)
    if repeatable is not None and shrinks:
        repeatable = _shrunk(worker, repeatable, seconds)
    worker.stop()  # later runs must not meet a process that has seen parts of their instances
    if repeatable is None:
        return None if case.kind in OVER_A_LIMIT else _seen_once(case)
    message = case.message if case.kind == "hang" else repeatable.message
    return replace(repeatable, message=message, _limits=case._limits)


def _with_patient_limit(case: Case) -> Case:
    """Give a hang at least the processor time that its limit would give on an idle machine."""
    if case.kind != "hang" or (factor := slowdown()) <= _BUSY:
        return case
    return _with_timeout(case, 2 * factor * case._limits.timeout)


def _with_timeout(case: Case, seconds: float) -> Case:
    return replace(case, _limits=replace(case._limits, timeout=seconds))


def _seen_once(case: Case) -> Case:
    note = (
        f"not shrunk from {sizes(case.system)}: it failed once, and we could not make it fail "
        f"again; a replay makes up to {MANY_TRIES:,} tries, and may pass although the fault remains"
    )
    return replace(case, shrinking=note, before=(), tries=MANY_TRIES)


def _shrunk(worker: Worker, case: Case, seconds: float) -> Case:
    """Shrink a case for up to `seconds`, and then its earlier call if it has just one."""
    hurried = _hurried(worker, case)

    def fails(system: System) -> bool:
        return any(tries_of(worker, replace(hurried, system=system), seconds / 4))

    small, out_of_time = shrink(case, fails, seconds)
    # A replay starts a new process and reads every name as text, and shrinking did neither. So
    # confirm the failure in a new process, with text names if possible, or keep the original case.
    candidates = (replace(case, system=system) for system in (_named_as_text(small), small))
    confirmed = (fails_again(worker, each, min(seconds, TRIES_S)) for each in candidates)
    result = next(filter(None, confirmed), case)
    if len(result.before) == 1:
        result = _with_smaller_earlier_call(worker, result, hurried, seconds / 3)

    before, after = sizes(case.system), sizes(result.system)
    notes = [f"not shrunk from {before}" if before == after else f"shrunk from {before} to {after}"]
    if out_of_time:
        notes.append(f"time ran out after {seconds:g} s")
    if case.before:
        calls = counted(len(case.before), "earlier call")
        notes.append(f"the order of calls matters: it fails after {calls}, and not alone")
    elif case.tries > 1 and case.kind not in OVER_A_LIMIT:
        notes.append(f"it does not always fail; a replay makes up to {case.tries:,} tries")
    return replace(result, shrinking="; ".join(notes))


def _hurried(worker: Worker, case: Case) -> Case:
    """Return the case with few tries and a short time limit, as suits the many candidates.

    A candidate can take a solver far longer than the original did, and is then given up.
    """
    if case.kind == "hang":
        return _with_timeout(replace(case, tries=1), min(case._limits.timeout, _QUICK_S))
    worker.start()
    started = time.monotonic()
    worker.run(Call(case.system, case.goal), case._limits)
    seconds = min(_QUICK_S + _PATIENCE * (time.monotonic() - started), case._limits.timeout)
    return _with_timeout(replace(case, tries=min(case.tries, FEW_TRIES)), seconds)


def _with_smaller_earlier_call(worker: Worker, case: Case, hurried: Case, seconds: float) -> Case:
    """Shrink the system of the single call that must come first. `hurried` gives the limits."""
    system, goal = case.before[0]

    def fails(candidate: System) -> bool:
        trial = replace(hurried, system=case.system, before=(Call(candidate, goal),))
        return fails_again(worker, trial, seconds) is not None

    small = shrink(Case(case.solver, goal, system, case.kind, ""), fails, seconds).system
    smaller = replace(case, before=(Call(_named_as_text(small), goal),))
    return fails_again(worker, smaller, seconds) or case


def _named_as_text(system: System) -> System:
    return system_of(replace(columns_of(system), names=tuple(map(str, system.unknowns))))
