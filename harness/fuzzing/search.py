"""Drives Hypothesis and the families against solvers, and replays the cases that were saved."""

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, count, islice
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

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
from ..judging.cases import shrunk
from .edges import edge_systems
from .large import rungs
from .trial import Findings, Trial, trial_of

_BATCH = 100  # examples that Hypothesis draws under one seed
_SHRINK_S = 30
_HEAD_START = 0.1  # of the time, for small systems alone: they make the plainer cases
_EXAMPLES_FOR_A_LARGE_ONE = 20


class _Plan(NamedTuple):
    """The arguments of `fuzz` that steer the search, with their defaults filled in."""

    seconds: float
    examples: int | None
    seed: int
    large: bool
    own_sets: bool
    edges: bool


def fuzz(
    solvers: Any = tuple(registry.SOLVERS),
    *,
    seconds: float | None = 10,
    examples: int | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    timeout: float = FUZZING.timeout,
    memory: int = FUZZING.memory,
    strategy: st.SearchStrategy[System] | None = None,
    systems: Iterable[System] = (),
    large: bool | None = None,
    own_sets: bool = True,
    edges: bool | None = None,
    replay: PathLike | Iterable[PathLike] | None = None,
) -> Findings:
    """Search for a system on which a solver answers wrongly, crashes or hangs.

    Each solver runs in a process of its own. What is found is shrunk to a small case. A time-out
    counts as a hang only on a small system; otherwise the solver is counted as too slow for it.

    Args:
        solvers: Names or functions, as for `bench`. The default is all the built-in solvers.
        seconds: How long to search, or None to let `examples` decide.
        examples: How many systems to draw at most. Each is also tried in two changed forms.
        seed: With `examples`, the same seed repeats the same search.
        out: The folder in which to save the cases. By default they are not saved.
        timeout: The seconds that each call may take.
        memory: The megabytes that each call may take.
        strategy: The Hypothesis strategy to draw from. The default is `systems()`.
        systems: Systems to try first, for every goal.
        large: Whether to spend half of the time on large systems. The default is to do so
            unless there is a `strategy`.
        own_sets: Whether unknowns may have sets of their own.
        edges: Whether to begin with fixed systems at the edges of machine numbers. The default
            is to do so unless there is a `strategy` or `examples` is 0.
        replay: Saved cases, or folders of them, to try in place of a search.

    Returns:
        The `cases` that were found, whether the solvers `passed`, and counts of what was tried.

    Raises:
        InputError: A solver cannot be loaded, a limit is not positive, or a case cannot be read.

    >>> fuzz("worklist", examples=5).passed
    True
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
    plan = _Plan(
        seconds=seconds or math.inf,
        examples=examples and positive_limit("examples", examples, whole=True),
        seed=seed,
        large=strategy is None if large is None else large,
        own_sets=own_sets,
        edges=strategy is None and examples != 0 if edges is None else edges,
    )
    given = [systems] if isinstance(systems, System) else list(systems)
    for system in given:
        columns_of(system)
    if out is not None:
        make_folder(Path(out))
    drawn = _draw(strategies.systems(own_sets=own_sets) if strategy is None else strategy, seed)
    if plan.examples != 0:  # the first batch takes long, which a short search could not spare
        drawn = chain([next(drawn)], drawn)
    with trial_of(solvers, limits) as trial:
        started, cases = trial.clock(), []
        for system in given:
            trial.for_every_goal(system)
        _search(trial, drawn, plan)
        trial.findings.seconds = trial.clock() - started
        for case in trial.findings.cases:
            fault, how = trial.convictions[case.solver]
            cases.append(shrunk(case, fault, trial.workers[case.solver], _SHRINK_S, how))
    trial.findings.cases = cases if out is None else [save(case, Path(out)) for case in cases]
    return trial.findings


def _search(trial: Trial, drawn: Iterator[System], plan: _Plan) -> None:
    """With a number of examples, the large systems follow them, so that a seed repeats a search."""
    random, other = Random(plan.seed), Random(f"large {plan.seed}")
    ladder, deadline = rungs(other, plan.own_sets), trial.clock() + plan.seconds

    def over() -> bool:
        return not trial.active or trial.clock() >= deadline

    def climb() -> None:
        trial.climb(next(ladder), other.choice(["greatest"] * 3 + ["least"]))

    halfway = trial.clock() + plan.seconds / 2
    for system in edge_systems() if plan.edges else ():
        if trial.active and trial.clock() < halfway:
            trial.at_an_edge(system)
    # The seconds that the large systems are owed, if they share the time.
    started, owed = trial.clock(), -_HEAD_START * plan.seconds
    for system in islice(drawn, plan.examples):
        trial.attack(system, random)
        owed, started = owed + trial.clock() - started, trial.clock()
        while plan.large and plan.examples is None and owed > 0 and not over():
            climb()
            owed, started = owed - (trial.clock() - started), trial.clock()
        if over():
            return
    for _ in range((plan.examples or 0) // _EXAMPLES_FOR_A_LARGE_ONE if plan.large else 0):
        if not over():
            climb()


def _replay(paths: Iterable[PathLike], solvers: Any, limits: Limits) -> Findings:
    saved, cases = saved_cases(paths), []
    with trial_of(solvers, limits) as trial:
        started = trial.clock()
        for each in saved:
            trial.findings.cases, trial.active = [], list(trial.workers)
            trial.replay(each)
            cases += [replace(case, path=each.path) for case in trial.findings.cases]
    return replace(trial.findings, cases=cases, seconds=trial.clock() - started)


def _draw(strategy: st.SearchStrategy[System], seed: int) -> Iterator[System]:
    """Hypothesis only generates. Shrinking is ours, since it must also serve `bench`, and must
    bound the time that it spends on a solver that hangs."""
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
