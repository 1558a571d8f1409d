"""Drives Hypothesis and the families against solvers, and replays the cases that were saved."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, islice
from pathlib import Path
from random import Random
from typing import Any

import hypothesis
from hypothesis import strategies as st

from ...generators import strategies
from ...solvers import InputError, System, read, registry
from ...solvers.formats.io.decoding import PathLike
from ...solvers.formats.io.output import make_folder
from ...solvers.model.limits import positive_limit
from ...solvers.model.system import columns_of
from ..isolation.limits import Limits
from ..judging.cases import save, shrunk
from .large import rungs
from .trial import Findings, Trial, trial_of

_BATCH = 100  # examples that Hypothesis draws under one seed
_SHRINK_S = 30
_HEAD_START = 0.1  # of the time, for small systems alone: they make the plainer cases
_EXAMPLES_FOR_A_LARGE_ONE = 20


def fuzz(
    solvers: Any = tuple(registry.SOLVERS),
    *,
    seconds: float | None = 10,
    examples: int | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    timeout: float = 5,
    memory: int = 2048,
    strategy: st.SearchStrategy[System] | None = None,
    systems: Iterable[System] = (),
    large: bool | None = None,
    own_sets: bool = True,
) -> Findings:
    """Search for wrong answers, crashes and hangs, for so many seconds or drawn examples.

    Solvers are given as to `bench`. The `systems` are tried first, for every goal, and then each
    example with two of its relatives. Half the time goes to `large` systems, by default unless
    there is a `strategy`. Cases are shrunk, and saved under `out`.
    """
    if seconds is None and examples is None:
        raise InputError("give seconds or examples, or the search would never end")
    if seconds or examples is None:
        seconds = positive_limit("seconds", seconds)
    examples = examples and positive_limit("examples", examples, whole=True)
    given = [systems] if isinstance(systems, System) else list(systems)
    for system in given:
        columns_of(system)
    if out is not None:
        make_folder(Path(out))
    drawn = _draw(strategies.systems(own_sets=own_sets) if strategy is None else strategy, seed)
    with trial_of(solvers, Limits(timeout, memory)) as trial:
        started = time.monotonic()
        for system in given:
            trial.for_every_goal(system)
        if large is None:
            large = strategy is None
        _search(trial, drawn, seconds, examples, seed, large, own_sets)
        trial.findings.seconds = time.monotonic() - started
        cases = [
            shrunk(
                case, trial.faults[case.solver], trial.workers[case.solver], trial.limits, _SHRINK_S
            )
            for case in trial.findings.cases
        ]
    trial.findings.cases = cases if out is None else [save(case, Path(out)) for case in cases]
    return trial.findings


def _search(
    trial: Trial,
    drawn: Iterator[System],
    seconds: float | None,
    examples: int | None,
    seed: int,
    large: bool,
    own_sets: bool,
) -> None:
    """With a number of examples, the large systems follow them, so that a seed repeats a search."""
    random, other = Random(seed), Random(f"large {seed}")
    ladder, started = rungs(other, own_sets), time.monotonic()
    deadline = started + (seconds or float("inf"))
    owed = -_HEAD_START * (seconds or 0)  # seconds, to the large systems

    def over() -> bool:
        return not trial.active or time.monotonic() >= deadline

    def climb() -> None:
        trial.climb(next(ladder), other.choice(["greatest"] * 3 + ["least"]))

    for system in islice(drawn, examples):
        trial.attack(system, random)
        owed, started = owed + time.monotonic() - started, time.monotonic()
        while large and examples is None and owed > 0 and not over():
            climb()
            owed, started = owed - (time.monotonic() - started), time.monotonic()
        if over():
            return
    for _ in range((examples or 0) // _EXAMPLES_FOR_A_LARGE_ONE if large else 0):
        if not over():
            climb()


def replay(paths: Sequence[PathLike], solvers: Any, timeout: float, memory: int) -> Findings:
    """Try saved cases, or those in folders, for every goal."""
    files = []
    for path in map(Path, paths):
        files += sorted([*path.rglob("*.dc"), *path.rglob("*.npz")]) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{paths[0]}: holds no .dc files to replay")
    systems, cases = [read(file) for file in files], []
    with trial_of(solvers, Limits(timeout, memory)) as trial:
        started = time.monotonic()
        for file, system in zip(files, systems, strict=True):
            trial.findings.cases, trial.active = [], list(trial.workers)
            trial.for_every_goal(system)
            cases += [replace(case, path=file) for case in trial.findings.cases]
    return replace(trial.findings, cases=cases, seconds=time.monotonic() - started)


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
