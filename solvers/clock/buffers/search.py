"""The search for a good edit: schedule, build, measure and correct.

A tap's delay depends on its load, so the shift that a tap gives is only an estimate until the edit
is built. Each round finds a schedule with the latest estimates, builds it in a new OpenSTA, and
uses the measurements to correct both the estimates and the checks. The answer is the best design
that was timed, which may be the original design. It is not proved to be optimal.
"""

from collections import Counter
from collections.abc import Iterator, Set
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...model.errors import counted
from ...model.numbers.exact import Number, plain, show
from ...model.sets.number_set import NumberSet
from ..model.checks import Checks
from ..model.schedule import Failures, Schedule, TimingPath
from ..opensta.clocking import Clocking
from ..opensta.design import Design, loaded, progress_of
from ..opensta.known_checks import KnownChecks
from ..opensta.loop import Loop
from ..opensta.process import OpenSta
from ..searches.request import ScheduleRequest
from .chains import Chain, ClockNets, Taps, buffers_in
from .limits import ElectricalLimits
from .rules import endpoints_that_break_the_rules

_MOST_BUILDS = 30


class Build(NamedTuple):
    """An edit that OpenSTA has timed.

    Attributes:
        taps: The tap of each register that moves.
        chains: The chains that provide those taps.
        shifts: The measured delay of each moved register's tap.
        period: The period at which the edit was timed.
        failures: The checks that fail at that period.
        broken: The endpoints that break the rules of rules.py. Any of them disqualifies the edit.
        known: The checks that were learnt from the edited design.
        overloaded: The pins at which the edit breaks a limit, which also disqualifies it.
    """

    taps: Taps
    chains: list[Chain]
    shifts: dict[str, Number]
    period: Number
    failures: Failures
    broken: set[str]
    known: KnownChecks
    overloaded: Set[str] = frozenset()


class EditSearch:
    """Searches for the best edit of a design.

    `original` is the loop that times the unedited design, and `offered` has the taps that each
    register may take. `builds` counts the edits that have been built and timed, and `overloads`
    has the pins at which one broke a limit on slew, capacitance or fanout.
    """

    def __init__(
        self,
        design: Design,
        clocking: Clocking,
        request: ScheduleRequest,
        original: Loop,
        nets: ClockNets,
        limits: ElectricalLimits,
        offered: dict[str, list[int]],
    ) -> None:
        self._design, self._clocking, self._request = design, clocking, request
        self._original, self._nets, self._offered = original, nets, offered
        self._progress = progress_of(design)
        self._limits = limits
        self.builds = 0
        self.overloads: set[str] = set()
        self._delays: dict[str, list[Number]] = {}  # for each net, each tap's estimated delay

    def best(self) -> Build | None:
        """Return the best edit that keeps the rules, or None if no edit that was tried does.

        The original design counts as an edit with no chains.
        """
        period = self._request.period or self._original.zero_skew_period(self._request.best_effort)
        # Every edit that has been timed, keyed by its (register, tap) pairs.
        timed = {frozenset(): self._evaluate({}, [], self._original, period)} if period else {}
        if self._request.period and not self._original.failing(period or 0, {}).number:
            return timed[frozenset()]  # the design already meets the period
        self._estimate_every_tap()
        start, baseline = self._original.known.copy(), self._original.known.checks()
        model = start.copy()  # the checks to schedule with, which each build corrects
        ever_broken: set[str] = set()  # the endpoints that have disqualified some edit
        frozen: set[str] = set()  # the nets that may no longer get a chain
        relearnt = None  # the key of the last failed edit whose checks were merged in again
        for _ in range(_MOST_BUILDS):
            found = self._schedule(replace(model.checks(), baseline=baseline), frozen)
            if found.schedule is None or found.period is None:
                # A chain adds load to its net, which delays even the registers on tap 0. So if
                # the conflict involves nets that have had a chain, forbid chains on those nets and
                # start again from the original checks.
                chained = {chain.net for build in timed.values() for chain in build.chains}
                if not (suspects := (self._nets_of(found) & chained) - frozen):
                    break
                model, frozen = start.copy(), frozen | suspects
                continue
            taps = {x: self._delays_of(x).index(s) for x, s in found.schedule.items() if s}
            if (key := frozenset(taps.items())) not in timed:
                timed[key] = self._build(taps, found.period)
                if pins := timed[key].overloaded:
                    self.overloads |= pins
                    frozen |= self._nets.nets_behind(pins, timed[key].chains)
                    continue
            elif not timed[key].broken or key == relearnt:
                break  # the search only repeats itself
            else:  # this edit failed under older estimates, so merge its checks in once more
                relearnt = key
            ever_broken |= timed[key].broken
            model.absorb(timed[key].known, self._shifts(taps), ever_broken)
            if self._request.period and not self._request.best_effort and not timed[key].broken:
                break  # this edit meets the period
        valid = (build for build in timed.values() if not build.broken and not build.overloaded)
        return min(valid, key=self._cost, default=None)

    def obstacles(self, period: Number) -> list[TimingPath]:
        """Return paths that keep the unedited design from a period shorter than its own, `period`.

        If there are paths that no taps can help, those are returned.
        """
        checks = self._original.known.checks()
        found = self._schedule(checks, frozen=set())
        if found.period != period:
            found = self._schedule(checks, frozen={sink.net for sink in self._nets.sinks.values()})
        return found.paths

    def _cost(self, build: Build) -> tuple[Number, ...]:
        """Return the key by which edits are ranked, lowest first.

        It is the period, then the total setup violation plus the move costs, then the number of
        buffers, and last the number of moved registers.
        """
        total = self._request.move_cost * len(build.taps) - build.failures.tns
        return build.period, total, buffers_in(build.chains), len(build.taps)

    def _schedule(self, checks: Checks, frozen: set[str]) -> Schedule:
        """Find a schedule whose shifts are the taps' estimated delays. Other registers get 0."""
        own = {
            x: [self._delays_of(x)[tap] for tap in taps]
            for x, taps in self._offered.items()
            if self._nets.sinks[x].net not in frozen and taps != [0]
        }
        search = self._request.search_among(NumberSet.range(0, 0))
        return search(checks, self._request.period, own)

    def _estimate_every_tap(self) -> None:
        """Get a first estimate of every tap's delay, by measuring a trial design.

        In that design each net has a chain of full length, with its registers spread evenly over
        the taps. Registers that are pinned to tap 0 stay there, so a net that has only such
        registers is never edited.
        """
        seen: Counter[str] = Counter()
        longest = max(map(max, self._offered.values()), default=0)
        taps = {}
        for register, sink in self._nets.sinks.items():
            if self._offered[register] != [0]:
                taps[register] = longest - seen[sink.net] % (longest + 1)
                seen[sink.net] += 1
        with self._edited(self._nets.chains(taps)):
            self._progress(f"measured a trial chain of {counted(longest, 'buffer')} on each net")

    def _build(self, taps: Taps, planned: Number) -> Build:
        """Build an edit in a new OpenSTA, and time it.

        It is timed at the requested period, or else at the smallest period that it reaches. If it
        reaches none, it is timed at `planned`, the period that the estimates predicted.
        """
        chains, request = self._nets.chains(taps), self._request
        with self._edited(chains) as sta:
            sta.ask("fishburn::set_movable", *self._clocking.registers)
            loop = Loop(sta, self._clocking, request, progress=lambda line: None)
            period = request.period
            if period is None:
                loop.begin()
                period = loop.zero_skew_period(request.best_effort)
                loop.failing(planned, {})  # learn the checks that the estimates got wrong
            build = self._evaluate(taps, chains, loop, period or planned)
            overloaded = self._limits.worsened(sta, self._nets.load_pins(chains))
        self.builds += 1
        self._progress(
            f"edit {self.builds}: {counted(buffers_in(chains), 'buffer')}, period "
            f"{show(build.period)} {self._clocking.unit}, "
            + counted(build.failures.failing + build.failures.others, "violation")
            + (", breaks a limit" if overloaded else "")
        )
        return build._replace(overloaded=overloaded)

    def _evaluate(self, taps: Taps, chains: list[Chain], loop: Loop, period: Number) -> Build:
        """Time the design that `loop` has loaded, and compare it with the original design."""
        before, after = (each.failing(period, {}) for each in (self._original, loop))
        noise = float(self._clocking.tick) / 500
        broken = endpoints_that_break_the_rules(before, after, self._request, noise)
        failures = loop.failures(period, {})
        return Build(taps, chains, self._shifts(taps), period, failures, broken, loop.known)

    @contextmanager
    def _edited(self, chains: list[Chain]) -> Iterator[OpenSta]:
        """Yield a new OpenSTA with the chains built, after measuring the delays of their taps."""
        with loaded(self._design) as sta:
            self._nets.build(chains, sta)
            _, in_pin, out_pin = self._nets.buffer
            pins = []  # for each chain: its input, and then the output of each buffer
            for chain in chains:
                pins.append(f"{chain.scope}{chain.buffers[0]}/{in_pin}")
                pins += [f"{chain.scope}{buffer}/{out_pin}" for buffer in chain.buffers]
            arrivals = (float(time) for (time,) in sta.ask("fishburn::arrivals", *pins))
            for chain in chains:
                start = next(arrivals)
                self._update_delays(chain.net, [next(arrivals) - start for _ in chain.buffers])
            yield sta

    def _update_delays(self, net: str, measured: list[float]) -> None:
        """Replace the estimates for a net's taps by the delays `measured` at taps 1, 2 and so on.

        Delays are rounded to ticks, and each is at least a tick more than the one before. Taps
        beyond the measured chain keep their old distance from its last tap.
        """
        tick, old = Fraction(self._clocking.tick), self._delays.get(net, [])
        new: list[Number] = [0]
        for delay in measured:
            new.append(plain(max(round(delay / tick) * tick, new[-1] + tick)))
        last = len(measured)
        self._delays[net] = [*new, *(each - old[last] + new[last] for each in old[last + 1 :])]

    def _delays_of(self, register: str) -> list[Number]:
        return self._delays[self._nets.sinks[register].net]

    def _shifts(self, taps: Taps) -> dict[str, Number]:
        return {register: self._delays_of(register)[tap] for register, tap in taps.items()}

    def _nets_of(self, infeasible: Schedule) -> set[str]:
        """Return the clock nets of the registers on the paths that rule out a schedule."""
        names = {name for path in infeasible.paths for name in (path.launch, path.capture)}
        return {self._nets.sinks[name].net for name in names & self._nets.sinks.keys()}
