"""Finding out how to make a failure happen again.

Usually the failing call alone is enough. But a solver that keeps state may fail only after certain
earlier calls, and a nondeterministic solver may fail only once in many tries.
"""

import time
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from ...solvers.model.errors import counted
from ..isolation.limits import Limits
from ..isolation.worker import Call, Worker
from .evidence import OVER_A_LIMIT, Evidence, Fault, crash_or_limit

TRIES_S = 60  # the seconds after which a replay starts no further try
_SAMPLES = 20  # how often a failing call is repeated at first
_MORE_SAMPLES = 3000  # the most further repeats, to measure how often an irregular failure comes
# Earlier calls are blamed once they have brought the failure back this many more times in a row.
# A hang needs fewer, because each takes the whole time limit.
_CONFIRMATIONS, _CONFIRMATIONS_OF_A_HANG = 5, 2
_TRIES_FOR_LUCK = 300  # the tries for each list of earlier calls, if a failure also needs luck
_MOST_TRIES = 20_000  # the most tries that a replay is told to make
_KINDS_WITHOUT_ANSWER = ("crash", *OVER_A_LIMIT)


class Recurrence(NamedTuple):
    """How to make a failure happen again. The default is a single call."""

    before: tuple[Call, ...] = ()  # the calls to make ahead of the failing call
    tries: int = 1  # the most times to make the failing call
    note: str = ""  # tells the user why a single call is not enough


class Prober:
    """Makes calls to a worker, and looks for a failure that matches `fault`.

    Any wrong answer matches any other wrong answer. A crash matches only a crash, a hang only a
    hang, and running out of memory only the same. If `fault` is None, every failure matches.
    """

    def __init__(self, worker: Worker, limits: Limits, fault: Fault | None) -> None:
        self.worker, self.limits = worker, limits
        self._kind = fault.kind if fault else ""

    def reproduce(
        self, call: Call, how: Recurrence, restart: bool = False, seconds: float = TRIES_S
    ) -> Fault | None:
        """Try a call as `how` says, and return the first matching fault, or None.

        With `restart`, the tries begin in a new process. No further try starts after `seconds`.
        """
        return self.outcomes(call, how, restart=restart, seconds=seconds)[-1]

    def outcomes(
        self, call: Call, how: Recurrence, *, restart: bool, seconds: float, enough: int = 1
    ) -> list[Fault | None]:
        """Try a call as `how` says, and return each try's matching fault, or None where it passed.

        There is at least one try. The tries stop after `seconds`, or once `enough` have failed.
        """
        if restart:
            self.worker.stop()
        self.worker.start()  # a slow start must not use up the time for the tries
        deadline, failures = time.monotonic() + seconds, 0
        outcomes: list[Fault | None] = []
        for found in islice(self._endless_tries(call, how.before), how.tries):
            outcomes.append(found)
            failures += found is not None
            if failures >= enough or time.monotonic() > deadline:
                break
        return outcomes

    def find_recurrence(self, call: Call, history: list[Call], seconds: float) -> Recurrence | None:
        """Return how to make a call fail again, or None if it could not be made to.

        `history` has the calls that the process was given before `call` failed. We try these
        explanations in turn: the call always fails; it fails after certain earlier calls; it fails
        at random; it needs both earlier calls and luck. No stage lasts much longer than `seconds`.
        """
        alone = self._sample(call, (), _SAMPLES, seconds / 6)
        if all(alone):
            return Recurrence()
        before = () if any(alone) else self._earlier_calls(call, history, 1, seconds)
        if before and self._fails_every_time(call, before, seconds):
            calls = counted(len(before), "earlier call")
            note = f"the order of calls matters: it fails after {calls}, and not alone"
            return Recurrence(before, note=note)
        # A few repeats can make a failure look more frequent than it is, and a replay would then
        # give up too soon.
        alone += self._sample(call, (), _MORE_SAMPLES, seconds / 3)
        if any(alone):
            return _with_many_tries((), alone, "")
        suspects = list(before) or history
        before = self._earlier_calls(call, suspects, _TRIES_FOR_LUCK, seconds) or before
        if not before:
            return None
        # The first True is the try in which the earlier calls were found.
        after = [True, *self._sample(call, before, _MORE_SAMPLES, seconds / 3)]
        calls = counted(len(before), "earlier call")
        conditions = f" after {calls}, but 0 of {len(alone):,} tries failed without any"
        return _with_many_tries(before, after, conditions)

    def _endless_tries(self, call: Call, before: tuple[Call, ...]) -> Iterator[Fault | None]:
        """Make a call again and again, and yield each try's matching fault, or None.

        The earlier calls in `before` are repeated too, because a later call may reset the state
        that they left in the solver. After N earlier calls come N tries, so that about half of all
        calls are tries. The earlier calls are also made again after each failure, since the failure
        may have ended the process.
        """
        evidence = Evidence(call.system)
        while True:
            for earlier in before:
                self.worker.run(earlier, self.limits)
            for _ in range(max(len(before), 1)):
                result = self.worker.run(call, self.limits).result
                found = crash_or_limit(result) or evidence.fault(result, call.goal)
                yield found if found and self._matches(found) else None
                if found:
                    break

    def _matches(self, found: Fault) -> bool:
        if self._kind in ("", found.kind):
            return True
        return {found.kind, self._kind}.isdisjoint(_KINDS_WITHOUT_ANSWER)

    def _sample(
        self, call: Call, before: tuple[Call, ...], most: int, seconds: float
    ) -> list[bool]:
        """Try a call up to `most` times in a new process, and return whether each try failed.

        Sampling stops after `seconds`, or once enough tries have failed. Fewer failures are enough
        if they are costly: each crash needs a new process, and each hang takes the whole limit.
        """
        enough = {"hang": 1, "memory": 1, "crash": 5}.get(self._kind, 20)
        how = Recurrence(before, most)
        outcomes = self.outcomes(call, how, restart=True, seconds=seconds, enough=enough)
        return [found is not None for found in outcomes]

    def _fails_every_time(self, call: Call, before: tuple[Call, ...], seconds: float) -> bool:
        """Return whether a call fails after the calls `before` in several new processes in a row.

        Once is not enough, since a solver that fails at random can fail after any calls.
        """
        deadline = time.monotonic() + seconds
        return all(
            time.monotonic() < deadline and self.reproduce(call, Recurrence(before), restart=True)
            for _ in range(_CONFIRMATIONS_OF_A_HANG if self._kind == "hang" else _CONFIRMATIONS)
        )

    def _earlier_calls(
        self, call: Call, history: list[Call], tries: int, seconds: float
    ) -> tuple[Call, ...]:
        """Return a few calls of `history` after which `call` failed within `tries` tries, or ().

        The last 1, 4 and 32 calls are tried, and then the whole history.
        """
        deadline = time.monotonic() + seconds

        def suffices(before: list[Call]) -> bool:
            if time.monotonic() >= deadline:
                return False
            how = Recurrence(tuple(before), tries)
            return self.reproduce(call, how, restart=True, seconds=seconds / 5) is not None

        sizes = dict.fromkeys(min(size, len(history)) for size in (1, 4, 32, len(history)))
        before = next(filter(suffices, (history[-size:] for size in sizes if size)), [])
        return tuple(_fewer(before, suffices))


def _with_many_tries(before: tuple[Call, ...], failed: list[bool], conditions: str) -> Recurrence:
    """Return a recurrence with 20 times as many tries as one failure took on average.

    If fewer than five tries failed, that average is unreliable, so the factor is 100 and not 20.
    `failed` says for each try whether it failed. `conditions` is the text that the note puts after
    "3 of 50 tries failed", such as " after 1 earlier call".
    """
    factor = 20 if sum(failed) >= 5 else 100
    tries = min(factor * len(failed) // sum(failed), _MOST_TRIES)
    note = f"{sum(failed)} of {len(failed):,} tries failed{conditions}"
    if not all(failed):
        note = f"it does not always fail: {note}"
    return Recurrence(before, tries, f"{note}; a replay makes up to {tries:,} tries")


def _fewer(calls: list[Call], suffices: Callable[[list[Call]], bool]) -> list[Call]:
    """Halve the list of calls while one half suffices. From 8 calls down, drop single calls too."""
    while len(calls) > 1:
        middle = len(calls) // 2
        choices = [calls[middle:], calls[:middle]]
        if 2 < len(calls) <= 8:
            choices += [calls[:i] + calls[i + 1 :] for i in range(len(calls))]
        if (fewer := next(filter(suffices, choices), None)) is None:
            break
        calls = fewer
    return calls
