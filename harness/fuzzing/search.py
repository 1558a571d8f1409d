"""`fuzz`: choosing the systems to try on solvers, and replaying the cases that were saved.

A search tries fixed systems at the edges of machine numbers, small systems that Hypothesis draws,
and large generated systems. `Trial` runs the solvers on each system and judges the answers.
"""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, count, islice
from pathlib import Path
from random import Random
from typing import NamedTuple

import hypothesis
from hypothesis import strategies as st

from ...generators import strategies
from ...solvers import InputError, System, registry
from ...solvers.formats.io.decoding import PathLike
from ...solvers.formats.io.output import make_folder
from ...solvers.model.limits import positive_limit
from ...solvers.model.system import columns_of
from ..isolation.limits import FUZZING, Limits
from ..judging.case_files import save, saved_cases
from ..suites.roster import SolverLike
from .edges import edge_systems
from .large import rungs
from .trial import Findings, Trial, trial_of

_BATCH = 100  # how many examples Hypothesis draws with one seed
# This share of the time goes to small systems before any large one is tried, since a failure on a
# small system is easier to understand.
_HEAD_START = 0.1
_EXAMPLES_PER_LARGE_SYSTEM = 20  # applies when the number of examples is given


class _Plan(NamedTuple):
    """The arguments of `fuzz` that steer the search, with their defaults filled in."""

    seconds: float
    examples: int | None
    seed: int
    large: bool
    own_sets: bool
    edges: bool


def fuzz(
    solvers: SolverLike | Sequence[SolverLike] = tuple(registry.SOLVERS),
    *,
    seconds: float | None = 10,
    examples: int | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    timeout: float = FUZZING.timeout,
    memory: int = FUZZING.memory,
    strategy: st.SearchStrategy[System] | None = None,
    systems: System | Iterable[System] = (),
    large: bool | None = None,
    own_sets: bool = True,
    edges: bool | None = None,
    replay: PathLike | Iterable[PathLike] | None = None,
) -> Findings:
    """Search for a system on which a solver answers wrongly, crashes or hangs.

    Each solver runs in a process of its own, until its first failure. The failing system is then
    shrunk, for up to 30 seconds. Exceeding `timeout` or `memory` is a failure only on a small
    system. On any other system, the solver is counted as too slow, and can still pass.

    Args:
        solvers: The solvers to test, by default all the built-in ones. Each is a name, a function,
            or a mapping with the keys `use`, `options` and `files`. Give one solver, a list, or a
            mapping from labels to solvers.
        seconds: How long to search, 10 seconds by default. Give None to stop only at `examples`.
        examples: The most random systems to draw. By default there is no limit. Each is also tried
            in two changed forms, such as reordered or scaled.
        seed: The random seed, 0 by default. The same seed repeats the same search if `examples`,
            and not the time, ends it.
        out: The folder in which to save the failing cases. By default they are not saved.
        timeout: The seconds that each call of a solver may take, 5 by default.
        memory: The megabytes that each call may add to its process, 2,048 by default.
        strategy: The Hypothesis strategy that draws the random systems. The default is
            `fishburn.generators.strategies.systems()`.
        systems: Your own systems, which are tried first and for every goal. By default, none.
        large: Whether to try large systems too. They get about half of the time or, if `examples`
            is given, one is tried for every 20 examples. It is on unless you give a `strategy`.
        own_sets: Whether unknowns may have different sets, as they may by default. It does not
            affect a `strategy` that you give.
        edges: Whether to begin with fixed systems at the edges of machine numbers, such as 2^31.
            It is on unless you give a `strategy` or `examples` is 0.
        replay: Saved cases, or folders of them, to try in place of a search. Only `solvers`,
            `timeout` and `memory` then apply.

    Returns:
        A `Findings` object, with these attributes.

        - `passed`: whether no solver failed and every solver gave at least one answer.
        - `cases`: the failures. Each has the `solver`, the `goal`, the shrunk `system`, the `kind`
          of failure (such as `"constraint"`, `"crash"` or `"hang"`) and a `message`. A saved case
          has a `path`, and a `command` that replays it. `help(case)` lists the rest.
        - `edges`, `large`, `systems`: how many edge systems, large systems and others were tried.
        - `seconds`: how long the search took, without starting the solvers or shrinking.
        - `answered`, `unsupported`, `unknown`, `too_slow`: by solver, how many calls ended so.
        - `largest`: by solver, the largest `n`, `m`, `k` and `degree` that it answered.
        - `too_slow_for`: by solver, the smallest system for which it was too slow, if any.
        - `cautions`: by solver, sentences that say why its pass may hide a fault, if any do.

    Raises:
        InputError: A solver cannot be loaded, a limit is not positive, `seconds` and `examples` are
            both None, a case cannot be read, or `out` cannot be written.

    >>> fuzz("worklist", examples=5).passed
    True
    >>> def always_infeasible(system):
    ...     return None
    >>> found = fuzz(always_infeasible, systems=[System([("x", "y", -1)], [0, 1])], examples=0)
    >>> found.passed, found.cases[0].kind
    (False, 'verdict')
    """
    limits = Limits(timeout, memory)
    if replay is not None:
        return _replay(
            [replay] if isinstance(replay, str | os.PathLike) else replay, solvers, limits
        )
    if seconds is None and examples is None:
        raise InputError("give seconds or examples, or the search would never end")
    if seconds or examples is None:
        seconds = positive_limit("seconds", seconds)
    if large is None:
        large = strategy is None
    if edges is None:
        edges = strategy is None and examples != 0
    plan = _Plan(
        seconds=seconds or math.inf,
        examples=examples and positive_limit("examples", examples, whole=True),
        seed=seed,
        large=large,
        own_sets=own_sets,
        edges=edges,
    )
    given = [systems] if isinstance(systems, System) else list(systems)
    for system in given:
        columns_of(system)  # raises InputError for anything but a System
    if out is not None:
        make_folder(Path(out))
    drawn = _draw(strategies.systems(own_sets=own_sets) if strategy is None else strategy, seed)
    if plan.examples != 0:
        # Draw the first batch before the clock starts, since it could use up a short search.
        drawn = chain([next(drawn)], drawn)
    with trial_of(solvers, limits) as trial:
        started = trial.clock()
        for system in given:
            trial.try_every_goal(system)
        _search(trial, drawn, plan)
        trial.findings.seconds = trial.clock() - started
    if out is not None:
        trial.findings.cases = [save(case, Path(out)) for case in trial.findings.cases]
    return trial.findings


def _search(trial: Trial, drawn: Iterator[System], plan: _Plan) -> None:
    """Try the edge systems, for at most half of the time, and then the drawn and the large ones.

    Without a number of examples, drawn and large systems take turns and share the time. With a
    number, all the large systems come last. The order then does not depend on the clock, so the
    same seed repeats the same search.
    """
    random, large_random = Random(plan.seed), Random(f"large {plan.seed}")
    large_systems = rungs(large_random, plan.own_sets)
    deadline = trial.clock() + plan.seconds

    def over() -> bool:
        return not trial.active or trial.clock() >= deadline

    def try_next_large() -> None:
        trial.try_large(next(large_systems), large_random.choice(["greatest"] * 3 + ["least"]))

    halfway = trial.clock() + plan.seconds / 2
    for system in edge_systems() if plan.edges else ():
        if trial.active and trial.clock() < halfway:
            trial.try_edge(system)
    # `owed` is how many seconds the large systems must get to catch up with the drawn ones.
    started, owed = trial.clock(), -_HEAD_START * plan.seconds
    for system in islice(drawn, plan.examples):
        trial.try_with_changes(system, random)
        owed, started = owed + trial.clock() - started, trial.clock()
        while plan.large and plan.examples is None and owed > 0 and not over():
            try_next_large()
            owed, started = owed - (trial.clock() - started), trial.clock()
        if over():
            return
    for _ in range((plan.examples or 0) // _EXAMPLES_PER_LARGE_SYSTEM if plan.large else 0):
        if not over():
            try_next_large()


def _replay(
    paths: Iterable[PathLike], solvers: SolverLike | Sequence[SolverLike], limits: Limits
) -> Findings:
    """Try every saved case on every solver, even a solver that has failed an earlier case."""
    saved, cases = saved_cases(paths), []
    with trial_of(solvers, limits, shrinks=False) as trial:
        started = trial.clock()
        for each in saved:
            trial.findings.cases, trial.active = [], list(trial.workers)
            trial.replay(each)
            cases += [replace(case, path=each.path) for case in trial.findings.cases]
    return replace(trial.findings, cases=cases, seconds=trial.clock() - started)


def _draw(strategy: st.SearchStrategy[System], seed: int) -> Iterator[System]:
    """Yield systems from a Hypothesis strategy, without end.

    Hypothesis only generates, and does not shrink. We have our own shrinker, since `bench` needs
    it too, and since it must limit the time that it spends on a solver that hangs.
    """
    batch: list[System] = []
    settings = hypothesis.settings(
        max_examples=_BATCH,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        suppress_health_check=list(hypothesis.HealthCheck),  # type: ignore[arg-type]
    )
    for number in count():

        @hypothesis.seed(f"{seed} {number}")
        @settings
        @hypothesis.given(strategy)
        def collect(system: System) -> None:
            batch.append(system)

        collect()
        yield from batch
        batch.clear()
