"""The answer to a scheduling question."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..model.certificate import Certificate
from ..model.numbers.exact import Number
from ..model.result import Status
from ..model.system import System


class TimingPath(NamedTuple):
    """A pair to blame. `delay` is its longest for `"setup"` and its shortest for `"hold"`.

    In a design, `kind` is OpenSTA's name for the check, whose own time is in the delay.
    """

    launch: str
    capture: str
    kind: str
    delay: Number


class Proof(NamedTuple):
    """A certificate that `system`, the circuit at `period`, is infeasible."""

    period: Number
    system: System
    certificate: Certificate


@dataclass(frozen=True, eq=False)
class Schedule:
    """A period with a shift for each register, or why there is none.

    `optimal` says that no smaller period is possible, and `lower_bound` is what was proved where a
    search ran out of time. `hold_only` says that no period at all is feasible. `zero_skew_period`
    is None if zero skew violates a hold constraint.

    For a synthesised design, `setup_slack` and `hold_slack` are the worst that OpenSTA finds with
    the schedule's SDC, in the time `unit`, after so many `rounds` on the `clock`.
    """

    status: Status
    period: Number | None
    zero_skew_period: Number | None
    shifts: Sequence[Number]
    schedule: Mapping[str, Number] | None = field(default=None, repr=False)
    optimal: bool = False
    lower_bound: Number | None = None
    hold_only: bool = False
    setup_slack: Number | None = field(default=None, kw_only=True)
    hold_slack: Number | None = field(default=None, kw_only=True)
    unit: str | None = field(default=None, kw_only=True)
    clock: str | None = field(default=None, kw_only=True)
    rounds: int = field(default=0, kw_only=True)
    _sdc: str | None = field(default=None, repr=False, kw_only=True)
    _paths: Callable[[], list[TimingPath]] = field(default=list, repr=False)
    _proof: Callable[[], Proof] | None = field(default=None, repr=False)

    @property
    def moved(self) -> int:
        """How many registers have a shift other than 0."""
        return sum(map(bool, (self.schedule or {}).values()))

    @cached_property
    def paths(self) -> list[TimingPath]:
        """The paths that rule the period out, or that prevent a better one than the smallest."""
        return self._paths()

    @cached_property
    def proof(self) -> Proof | None:
        """For a given set of shifts: that the period fails, or that any below the smallest does."""
        return None if self._proof is None else self._proof()
