"""What `bench` and `fuzz` do with a failure: make it happen again, and then shrink it.

An investigation starts new processes, so it depends on nothing but the failure that it is given.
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
from .failures import OVER_A_LIMIT, Failure, Scenario
from .recurrence import FEW_TRIES, MANY_TRIES, TRIES_S, fails_again, is_alike, recurring, tries_of
from .shrinking import shrink

# The time limit while shrinking is _QUICK_S plus _PATIENCE times the time of the failing call. The
# real limit then confirms the result.
_QUICK_S, _PATIENCE = 0.25, 10
_BUSY = 1.2  # the machine counts as busy if a computation takes this many times as long as usual


def investigate(
    worker: Worker, seen: Failure, seconds: float, shrinks: bool = True
) -> Failure | None:
    """Return a failure as it is to be saved: shrunk, and with what a replay needs to bring it back.

    Return None for a limit that was exceeded only once, which is no failure. Each stage takes up to
    about `seconds`. The scenario of `seen` must hold the calls that came before the failure.
    """
    kind = seen.fault.kind
    patient = _with_patient_limit(seen.scenario) if kind == "hang" else seen.scenario
    repeatable = recurring(worker, patient, kind, seconds)
    found = repeatable and Failure(repeatable, seen.fault)
    if found is not None and shrinks:
        found = _shrunk(worker, found, seconds)
    worker.stop()  # later runs must not meet a process that has seen parts of their instances
    if found is None:
        return None if kind in OVER_A_LIMIT else _seen_once(seen)
    if kind == "hang":  # the message must name the user's limit
        found = found._replace(fault=found.fault._replace(message=seen.fault.message))
    return found._replace(scenario=replace(found.scenario, limits=seen.scenario.limits))


def _with_patient_limit(hang: Scenario) -> Scenario:
    """Give a hang at least the processor time that its limit would give on an idle machine."""
    factor = slowdown()
    return hang if factor <= _BUSY else _with_timeout(hang, 2 * factor * hang.limits.timeout)


def _with_timeout(scenario: Scenario, seconds: float) -> Scenario:
    return replace(scenario, limits=replace(scenario.limits, timeout=seconds))


def _seen_once(seen: Failure) -> Failure:
    note = (
        f"could not be made smaller than {sizes(seen.scenario.system)}: it failed once, and we "
        f"could not make it fail again; a replay makes up to {MANY_TRIES:,} tries, and may pass "
        "although the fault remains"
    )
    return Failure(replace(seen.scenario, before=(), tries=MANY_TRIES), seen.fault, note)


def _shrunk(worker: Worker, failure: Failure, seconds: float) -> Failure:
    """Shrink a failure for up to `seconds`, and then its earlier call if it has just one."""
    whole, kind = failure.scenario, failure.fault.kind
    hurried = _hurried(worker, whole, kind)

    def fails(system: System) -> bool:
        faults = tries_of(worker, replace(hurried, system=system), seconds / 4)
        return any(is_alike(fault, kind) for fault in faults)

    small, out_of_time = shrink(Call(whole.system, whole.goal), fails, seconds, failure.fault)
    # A replay starts a new process and reads every name as text, and shrinking did neither. So
    # confirm the failure in a new process, with text names if possible, or keep the original.
    candidates = (replace(whole, system=system) for system in (_named_as_text(small), small))
    confirmed = (fails_again(worker, each, kind, min(seconds, TRIES_S)) for each in candidates)
    result = next(filter(None, confirmed), failure)
    if len(whole.before) == 1:
        result = _with_smaller_earlier_call(worker, result, hurried, seconds / 3)

    before, after = sizes(whole.system), sizes(result.scenario.system)
    notes = [f"shrunk from {before} to {after}"]
    if before == after:
        notes = [f"could not be made smaller than {before}"]
    if out_of_time:
        notes.append(f"time ran out after {seconds:g} s")
    if whole.before:
        calls = counted(len(whole.before), "earlier call")
        notes.append(f"the order of calls matters: it fails after {calls}, and not alone")
    elif whole.tries > 1 and kind not in OVER_A_LIMIT:
        notes.append(f"it does not always fail; a replay makes up to {whole.tries:,} tries")
    return result._replace(shrinking="; ".join(notes))


def _hurried(worker: Worker, scenario: Scenario, kind: str) -> Scenario:
    """Return the scenario with few tries and a short time limit, as suits the many candidates.

    A candidate can take a solver far longer than the original did, and is then given up.
    """
    if kind == "hang":
        return _with_timeout(replace(scenario, tries=1), min(scenario.limits.timeout, _QUICK_S))
    worker.start()
    started = time.monotonic()
    worker.run(Call(scenario.system, scenario.goal), scenario.limits)
    seconds = min(_QUICK_S + _PATIENCE * (time.monotonic() - started), scenario.limits.timeout)
    return _with_timeout(replace(scenario, tries=min(scenario.tries, FEW_TRIES)), seconds)


def _with_smaller_earlier_call(
    worker: Worker, failure: Failure, hurried: Scenario, seconds: float
) -> Failure:
    """Shrink the system of the single call that must come first. `hurried` gives the limits."""
    scenario, kind = failure.scenario, failure.fault.kind
    (earlier,) = scenario.before

    def fails(candidate: System) -> bool:
        trial = replace(hurried, system=scenario.system, before=(Call(candidate, earlier.goal),))
        return fails_again(worker, trial, kind, seconds) is not None

    small = shrink(earlier, fails, seconds).system
    smaller = replace(scenario, before=(Call(_named_as_text(small), earlier.goal),))
    return fails_again(worker, smaller, kind, seconds) or failure


def _named_as_text(system: System) -> System:
    return system_of(replace(columns_of(system), names=tuple(map(str, system.unknowns))))
