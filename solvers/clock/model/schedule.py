"""`Schedule`, which every `schedule_` function returns, and the records that it holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from ...model.certificate import Certificate
from ...model.errors import InputError, counted, excerpt
from ...model.numbers.exact import Number
from ...model.result import Status
from ...model.system import System


class TimingPath(NamedTuple):
    """A timing path that helps to rule out a period.

    Attributes:
        launch: Where the path starts.
        capture: Where the path ends.
        kind: `"setup"` or `"hold"`. In a design it is OpenSTA's name for the check, which may also
            be another, such as `"recovery"`.
        delay: The longest delay for a setup check, and the shortest for a hold check. In a design
            it includes the time that the check itself requires.
    """

    launch: str
    capture: str
    kind: str
    delay: Number


class Proof(NamedTuple):
    """A proof that a period cannot be met, which `check(system, certificate)` verifies.

    Attributes:
        period: The period that cannot be met.
        system: The timing checks at that period, as a system whose unknowns are the shifts.
        certificate: The certificate that `system` is infeasible.
    """

    period: Number
    system: System
    certificate: Certificate


class Violation(NamedTuple):
    """The worst failing check at an endpoint.

    Attributes:
        launch: Where the failing path starts.
        endpoint: Where the path ends: the capturing register in a circuit, and a pin or a port in
            a design.
        kind: The kind of check, as in `TimingPath`.
        slack: The check's slack less the margin, which is negative.
    """

    launch: str
    endpoint: str
    kind: str
    slack: Number


class Failures(NamedTuple):
    """A summary of the checks that fail under one schedule.

    Attributes:
        tns: The total negative setup slack.
        wns: The worst setup slack, or 0 if no setup check fails.
        failing: The number of endpoints that fail a setup check.
        others: The number of endpoints that fail a check of any other kind.
        listed: A function that returns the violations, in the order of `Schedule.violations`.
    """

    tns: Number
    wns: Number
    failing: int
    others: int
    listed: Callable[[], list[Violation]]


class Files(NamedTuple):
    """The output files of a design's schedule. A field is None if there is no such file.

    Attributes:
        sdc: The SDC text that OpenSTA timed.
        eco: The Tcl script that adds the buffers, as OpenSTA timed it.
        netlist: A function that returns the Verilog netlist with the buffers added.
        build: A function that makes the edit in an OpenSTA, and keeps the wires for timing it.
    """

    sdc: str | None = None
    eco: str | None = None
    netlist: Callable[[], bytes] | None = None
    build: Callable[[Any], None] = lambda sta: None


@dataclass(frozen=True, eq=False)
class Schedule:
    """A period with a shift for each register, or the reason why there is no such schedule.

    The `schedule_` functions return it. Read `status` first. The properties `paths` and `proof` say
    why a period cannot be met, and `violations` lists what a best-effort schedule still fails.

    Every time is an exact `int` or `Fraction`, in the unit of the circuit's delays or in a design's
    `unit`. An attribute that does not apply is None, unless its description says otherwise.

    Attributes:
        status: `feasible` if the schedule passes every check, `best-effort` if it fails some, and
            `infeasible` if no schedule exists. `timeout` and `unknown` mean that the search neither
            found a schedule nor ruled one out.
        period: The period that was asked for, or else the period that was found. It is None if
            none was asked for and there is no schedule.
        zero_skew_period: The smallest period with every shift 0, or None if zero skew fails a check
            at every period. With best effort, it ignores what no period can fix.
        shifts: The shifts that were given to `schedule_shifts`, in ascending order. The other
            functions list the shifts that they chose.
        schedule: Each register's shift by name, or None if there is no schedule.
        optimal: True if `period` is known to be the smallest possible. With best effort at a given
            period, True if the total negative slack, plus any move costs, is known to be the
            least. Otherwise False.
        lower_bound: A period below which no schedule exists. Only a search for the smallest period
            sets it, and it equals `period` if the answer is optimal.
        hold_only: True if the search showed that no period at all is feasible, as when hold checks
            conflict. Otherwise False.
        tns: With best effort, the total negative setup slack: the sum of each endpoint's worst
            setup violation. It is 0 or negative.
        wns: With best effort, the worst setup slack, or 0 if no setup check fails.
        failing: With best effort, the number of endpoints that fail a setup check.
        zero_skew_tns, zero_skew_wns, zero_skew_failing: The same three figures with every shift 0,
            at `period`. They are set in three cases: best effort was asked for, the answer is
            infeasible, or a design has no schedule. If `period` is None, they are taken at the
            smallest period at which zero skew fails only what no period can fix.
        setup_slack: For a design, the worst setup slack that OpenSTA finds with the schedule.
            Unlike the six figures above, it does not have the margin subtracted.
        hold_slack: For a design, the worst hold slack, in the same way.
        unit: For a design, OpenSTA's time unit, such as `"ns"`.
        clock: For a design, the name of the clock that was scheduled.
        rounds: How many schedules OpenSTA timed during the search. It is 0 for a circuit.
        opensta_version: For a design, the version of the OpenSTA that timed it.
        notes: Sentences on what the answer assumes and what remains to be done. For a circuit,
            only `schedule_domains` gives one.
        buffers: From `schedule_buffers`, the number of new buffers. Each shift in `schedule` is
            then the delay that OpenSTA measures through the register's buffers.
        taps: From `schedule_buffers`, how many new buffers each register's clock passes through.
        estimated: True if the figures are estimates, since an edit from `schedule_buffers` changes
            wires that have parasitics or SDF delays. Otherwise False.

    >>> from fishburn.solvers.clock import Circuit, schedule_shifts
    >>> circuit = Circuit([("a", "b", 2, 7), ("b", "a", 1, 3)])
    >>> found = schedule_shifts(circuit, [0, 1])
    >>> found.zero_skew_period, found.period, found.optimal, found.schedule
    (7, 6, True, {'a': 0, 'b': 1})

    The period 5 cannot be met, but a shift halves the violation:

    >>> found = schedule_shifts(circuit, [0, 1], period=5, best_effort=True)
    >>> print(found.status, found.zero_skew_tns, found.tns)
    best-effort -2 -1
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
    estimated: bool = False
    _files: Files = field(default=Files(), repr=False)
    _violations: Callable[[], list[Violation]] = field(default=list, repr=False)
    _zero_skew_violations: Callable[[], list[Violation]] = field(default=list, repr=False)

    @property
    def moved(self) -> int:
        """The number of registers whose shift is not 0. It is 0 if there is no schedule."""
        return sum(map(bool, (self.schedule or {}).values()))

    @cached_property
    def paths(self) -> list[TimingPath]:
        """The paths that prevent a schedule, or that prevent a shorter period than the one found.

        Each is a `TimingPath(launch, capture, kind, delay)`, and their checks cannot all pass
        together. If `schedule_domains` found the period, that holds for the shifts that it chose;
        with other shifts, other paths may conflict.

        The list is empty if a given period was met. It is also empty where the search does not
        single out any paths, as after a timeout, or if `schedule_buffers` has found an edit. The
        paths are computed when this property is first read.

        >>> from fishburn.solvers.clock import Circuit, schedule_shifts
        >>> schedule_shifts(Circuit([("a", "b", 2, 7)]), [0, 1], period=5).paths
        [TimingPath(launch='a', capture='b', kind='setup', delay=7)]
        """
        return self._paths()

    @cached_property
    def proof(self) -> Proof | None:
        """A `Proof(period, system, certificate)` that a period cannot be met, or None.

        Only `schedule_shifts` gives a proof. For an infeasible answer, it proves that answer. For a
        smallest period, it rules out the next shorter period that a schedule could need, which
        proves the optimum. With best effort, `system` holds the checks as best effort relaxes them.

        There is no proof if a given period has a schedule, if no shorter period exists, or if the
        period found is not known to be optimal. A proof is computed when it is first read.

        >>> from fishburn.solvers import check
        >>> from fishburn.solvers.clock import Circuit, schedule_shifts
        >>> found = schedule_shifts(Circuit([("a", "b", 2, 7)]), [0, 1])
        >>> found.period, found.proof.period
        (6, 5)
        >>> bool(check(found.proof.system, found.proof.certificate))
        True
        """
        return None if self._proof is None else self._proof()

    @cached_property
    def violations(self) -> list[Violation]:
        """The worst check of each endpoint that a best-effort schedule still fails.

        Each is a `Violation(launch, endpoint, kind, slack)`. The first `failing` entries are setup
        checks, and the other kinds follow. Each group is sorted worst first, and an endpoint can be
        in both. The list is empty unless the status is `best-effort`.

        >>> from fishburn.solvers.clock import Circuit, schedule_shifts
        >>> circuit = Circuit([("a", "b", 2, 7)])
        >>> schedule_shifts(circuit, [0, 1], period=5, best_effort=True).violations
        [Violation(launch='a', endpoint='b', kind='setup', slack=-1)]
        """
        return self._violations()

    @cached_property
    def zero_skew_violations(self) -> list[Violation]:
        """The worst check of each endpoint that fails with every shift 0, as in `violations`.

        The list is filled whenever `zero_skew_tns` is set, and is empty otherwise.

        >>> from fishburn.solvers.clock import Circuit, schedule_shifts
        >>> schedule_shifts(Circuit([("a", "b", 2, 7)]), [0, 1], period=5).zero_skew_violations
        [Violation(launch='a', endpoint='b', kind='setup', slack=-2)]
        """
        return self._zero_skew_violations()


def files_of(found: Schedule) -> Files:
    """Return an answer's output files. Raise InputError if the argument is not a `Schedule`."""
    if not isinstance(found, Schedule):
        raise InputError(f"{excerpt(found)} is not a Schedule")
    return found._files


def still_failing(found: Schedule) -> str:
    """Return words such as "2 checks still fail"."""
    count = len(found.violations)
    return f"{counted(count, 'check')} still {'fails' if count == 1 else 'fail'}"


def with_failures(found: Schedule, before: Failures, after: Failures | None) -> Schedule:
    """Return the answer with its figures on failing checks filled in.

    `before` is what zero skew fails. `after` is what the schedule fails, or None if there is no
    schedule; it also decides between the statuses `feasible` and `best-effort`.
    """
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
