"""What it takes to see a failure again: the system alone, earlier calls, or many tries."""

import time
from collections.abc import Callable
from typing import NamedTuple

from ...solvers.model.errors import counted
from ..isolation.limits import Limits
from ..isolation.worker import Call, Worker
from .evidence import Evidence, Fault, failure

_SAMPLES, _MORE_SAMPLES, _MOST_TRIES = 20, 3000, 20_000
_TRIES_S = 60  # after which the tries of one case end
_STOPPAGES = ("crash", "hang", "memory")


class Recurrence(NamedTuple):
    """The calls to make first in a new process, and how often to try. `note` is for the user."""

    before: tuple[Call, ...] = ()
    tries: int = 1
    note: str = ""


class Prober:
    """Puts calls to a worker, and looks for a failure like `fault`, or for any if that is None.

    A wrong answer is like any other wrong answer, but a crash only like a crash, and so on.
    """

    def __init__(self, worker: Worker, limits: Limits, fault: Fault | None) -> None:
        self.worker, self.limits, self._fault = worker, limits, fault

    def provoke(self, call: Call, how: Recurrence, afresh: bool = False) -> Fault | None:
        if afresh:
            self.worker.restart()
        evidence, deadline = Evidence(call.system), time.monotonic() + _TRIES_S
        for _ in range(how.tries):
            for earlier in how.before:
                self.worker.run(*earlier, self.limits)
            result = self.worker.run(*call, self.limits).result
            if (found := failure(result) or evidence.fault(result, call.goal)) and self._like(
                found
            ):
                return found
            if time.monotonic() > deadline:
                break
        return None

    def study(self, call: Call, history: list[Call], seconds: float) -> Recurrence | None:
        """Find how to make a call fail again that failed after `history`. None if nothing did."""
        self.worker.restart()
        failed = self._sample(call, _SAMPLES, seconds / 6)
        if all(failed):
            return Recurrence()
        if not any(failed):
            if before := self._earlier_calls(call, history, time.monotonic() + seconds):
                calls = counted(len(before), "earlier call")
                note = f"the order of calls matters: it fails after {calls}, and not alone"
                return Recurrence(tuple(before), note=note)
            failed += self._sample(call, _MORE_SAMPLES, seconds / 3)
        if not any(failed):
            return None
        tries = min(20 * len(failed) // sum(failed), _MOST_TRIES)
        note = f"it does not always fail: {sum(failed)} of {len(failed):,} tries did"
        return Recurrence(tries=tries, note=f"{note}, so a replay makes up to {tries:,}")

    def _like(self, found: Fault) -> bool:
        kinds = {found.kind, self._fault.kind} if self._fault else set()
        return len(kinds) < 2 or kinds.isdisjoint(_STOPPAGES)

    def _sample(self, call: Call, most: int, seconds: float) -> list[bool]:
        """Each crash costs a new process and each hang the whole limit, so there are fewer."""
        failed, deadline = [], time.monotonic() + seconds
        enough = {"hang": 1, "memory": 1, "crash": 5}.get(
            self._fault.kind if self._fault else "", 20
        )
        while not failed or (len(failed) < most and time.monotonic() < deadline):
            failed.append(self.provoke(call, Recurrence()) is not None)
            if sum(failed) >= enough:
                break
        return failed

    def _earlier_calls(self, call: Call, history: list[Call], deadline: float) -> list[Call]:
        def suffices(before: list[Call]) -> bool:
            how = Recurrence(tuple(before))
            return time.monotonic() < deadline and self.provoke(call, how, afresh=True) is not None

        sizes = dict.fromkeys(min(size, len(history)) for size in (1, 4, 32, len(history)))
        before = next(filter(suffices, (history[-size:] for size in sizes if size)), [])
        # It must fail twice, or it may have been chance.
        if not before or self.provoke(call, Recurrence(tuple(before)), afresh=True) is None:
            return []
        return _fewer(before, suffices)


def _fewer(calls: list[Call], suffices: Callable[[list[Call]], bool]) -> list[Call]:
    """Keep halving the calls while one half suffices, and then drop single ones from a few."""
    while len(calls) > 1:
        middle = len(calls) // 2
        choices = [calls[middle:], calls[:middle]]
        if 2 < len(calls) <= 8:
            choices += [calls[:i] + calls[i + 1 :] for i in range(len(calls))]
        if (fewer := next(filter(suffices, choices), None)) is None:
            break
        calls = fewer
    return calls
