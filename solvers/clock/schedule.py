"""The answer to a scheduling question."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from ..model.certificate import Certificate
from ..model.errors import InputError, counted, excerpt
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


class Violation(NamedTuple):
    """The worst failing check at an endpoint, with its negative `slack`.

    In a circuit the endpoint is the capturing register, and in a design it is a pin or a port.
    """

    launch: str
    endpoint: str
    kind: str
    slack: Number


class Failures(NamedTuple):
    """What fails under one schedule.

    The first three figures are about setup checks. `others` counts the endpoints that fail a check
    of any other kind. `listed` returns the setup violations and then the others, each worst first.
    """

    tns: Number
    wns: Number
    failing: int
    others: int
    listed: Callable[[], list[Violation]]


class Files(NamedTuple):
    """For a design: the texts that OpenSTA has timed, and a function that edits the netlist."""

    sdc: str | None = None
    eco: str | None = None
    netlist: Callable[[], bytes] | None = None


@dataclass(frozen=True, eq=False)
class Schedule:
    """A period with a shift for each register, or the reason why there is none.

    Times are exact, and in the unit of the delays. For a design, `unit` names it.

    Attributes:
        status: `feasible` if the schedule passes every check, `best-effort` if it fails some, and
            `infeasible` if there is no schedule. `timeout` and `unknown` mean that none was found
            and none was ruled out.
        period: The period that was asked for, or else the one that was found.
        zero_skew_period: The smallest period with no shifts, or None if every period fails a check.
            With best effort, the checks that no period can mend are left out of it.
        shifts: The shifts that were offered or chosen.
        schedule: Each register's shift, or None.
        optimal: Whether no smaller period is possible. With best effort at a given period, it says
            that no smaller total is possible.
        lower_bound: No period below this is possible. It is set only by a search for a period.
        hold_only: Whether no period at all is feasible.
        tns: The total negative setup slack: the sum of each endpoint's worst violation. It is 0 or
            negative, and is set only with best effort, as are `wns` and `failing`.
        wns: The worst setup slack, or 0 if no setup check fails.
        failing: The number of endpoints that fail a setup check.
        zero_skew_tns: `tns` with no shifts, at the same period. It is also set if there is no
            schedule, as are `zero_skew_wns` and `zero_skew_failing`.
        setup_slack: For a design, the worst setup slack that OpenSTA finds with the schedule.
        hold_slack: For a design, the worst hold slack that OpenSTA finds with the schedule.
        clock: For a design, the name of the clock that was scheduled.
        rounds: For a design, how many schedules OpenSTA timed during the search.
        opensta_version: For a design, the version of the OpenSTA that timed it.
        notes: For a design, sentences on what the answer assumes and what remains to be done.
        buffers: From `schedule_buffers`, the number of new buffers. Each shift in `schedule` is
            then the delay that OpenSTA measures through the register's buffers.
        taps: From `schedule_buffers`, how many new buffers each register's clock passes through.

    >>> from fishburn.solvers.clock import Circuit, schedule_shifts
    >>> circuit = Circuit([("a", "b", 2, 7), ("b", "a", 1, 3)])
    >>> found = schedule_shifts(circuit, [0, 1], period=5, best_effort=True)
    >>> found.zero_skew_tns, found.tns, found.violations
    (-2, -1, [Violation(launch='a', endpoint='b', kind='setup', slack=-1)])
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
    _: KW_ONLY
    tns: Number | None = None
    wns: Number | None = None
    failing: int | None = None
    zero_skew_tns: Number | None = None
    zero_skew_wns: Number | None = None
    zero_skew_failing: int | None = None
    setup_slack: Number | None = None
    hold_slack: Number | None = None
    unit: str | None = None
    clock: str | None = None
    rounds: int = 0
    opensta_version: str | None = None
    notes: Sequence[str] = field(default=(), repr=False)
    buffers: int | None = None
    taps: Mapping[str, int] | None = field(default=None, repr=False)
    _files: Files = field(default=Files(), repr=False)
    _violations: Callable[[], list[Violation]] = field(default=list, repr=False)
    _zero_skew_violations: Callable[[], list[Violation]] = field(default=list, repr=False)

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

    @cached_property
    def violations(self) -> list[Violation]:
        """The endpoints that still fail: those of setup checks and then the others, worst first."""
        return self._violations()

    @cached_property
    def zero_skew_violations(self) -> list[Violation]:
        """The same with no shifts. It is filled with best effort, and if there is no schedule."""
        return self._zero_skew_violations()


def files_of(found: Schedule) -> Files:
    if not isinstance(found, Schedule):
        raise InputError(f"{excerpt(found)} is not a Schedule")
    return found._files


def still_failing(found: Schedule) -> str:
    """Return words such as "2 checks still fail"."""
    count = len(found.violations)
    return f"{counted(count, 'check')} still {'fails' if count == 1 else 'fail'}"


def with_failures(found: Schedule, before: Failures, after: Failures | None) -> Schedule:
    """Add what fails at zero skew and, if there is a schedule, what still fails with it."""
    found = replace(
        found,
        zero_skew_tns=before.tns,
        zero_skew_wns=before.wns,
        zero_skew_failing=before.failing,
        _zero_skew_violations=before.listed,
    )
    if after is None:
        return found
    return replace(
        found,
        status=Status.BEST_EFFORT if after.failing or after.others else Status.FEASIBLE,
        tns=after.tns,
        wns=after.wns,
        failing=after.failing,
        _violations=after.listed,
    )
