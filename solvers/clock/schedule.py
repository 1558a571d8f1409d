"""The answer to a scheduling question."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ..model.certificate import Certificate
from ..model.numbers import Number, plain
from ..model.result import Status
from ..model.system import System
from .circuit import Pairs


class TimingPath(NamedTuple):
    """A pair to blame. `delay` is its longest for `"setup"` and its shortest for `"hold"`."""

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
    """

    status: Status
    period: Number | None
    zero_skew_period: Number | None
    shifts: Sequence[Number]
    schedule: Mapping[str, Number] | None = field(default=None, repr=False)
    optimal: bool = False
    lower_bound: Number | None = None
    hold_only: bool = False
    _paths: Callable[[], list[TimingPath]] = field(default=list, repr=False)
    _proof: Callable[[], Proof] | None = field(default=None, repr=False)

    @cached_property
    def paths(self) -> list[TimingPath]:
        """The paths that rule the period out, or that prevent a better one than the smallest."""
        return self._paths()

    @cached_property
    def proof(self) -> Proof | None:
        """For a given set of shifts: that the period fails, or that any below the smallest does."""
        return None if self._proof is None else self._proof()


def zero_skew_period(pairs: Pairs) -> Number | None:
    if pairs.shortest.min(initial=0) < 0:
        return None
    return plain(Fraction(int(pairs.longest.max(initial=0)), pairs.scale))


def blame(pairs: Pairs, constraints: Iterable[int]) -> list[TimingPath]:
    paths = []
    for i, is_hold in (divmod(int(e), 2) for e in constraints):
        delay = plain(Fraction(int((pairs.longest, pairs.shortest)[is_hold][i]), pairs.scale))
        launch, capture = pairs.names[pairs.launch[i]], pairs.names[pairs.capture[i]]
        paths.append(TimingPath(launch, capture, "hold" if is_hold else "setup", delay))
    return paths
