"""`fuzz`, which searches for a solver's failures, or replays the cases that were saved.

`streams` chooses the systems of a search, and `Trial` runs the solvers and judges their answers.
"""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from hypothesis import strategies as st

from ...generators.planted import Kinds
from ...generators.strategies import ORDINARY_SIZE
from ...solvers import InputError, System, registry
from ...solvers.formats.io.decoding import PathLike
from ...solvers.formats.io.output import make_folder
from ...solvers.model.errors import counted
from ...solvers.model.limits import positive_limit
from ...solvers.model.result import GOALS, Goal, checked_goal
from ...solvers.model.system import columns_of
from ..defaults import FUZZ_SECONDS
from ..isolation.limits import FUZZING, Limits
from ..judging.case_files import SavedCase, save, save_slow, saved_cases
from ..judging.case_text import failure_lines
from ..judging.cases import Case
from ..suites.roster import SolverLike
from ..suites.toml_text import as_list
from .findings import Findings
from .streams import Plan, Search
from .trial import Trial, trial_of

_FEW_A_SECOND = 60  # a quick solver on an idle machine gets through several times as many systems
_WEAK = (
    "only {} fitted into the time, where thousands are usual in 10 s; the machine may be busy or "
    "the solver slow, so give it more --seconds"
)


def fuzz(
    solvers: SolverLike | Sequence[SolverLike] = tuple(registry.SOLVERS),
    *,
    seconds: float | None = FUZZ_SECONDS,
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
    goals: Goal | Sequence[Goal] = GOALS,
    fractions: bool = True,
    huge: bool | None = None,
    gaps: bool = True,
    deep: bool | None = None,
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
            and not the time, ends it, and if this program has imported the same modules of yours.
        out: The folder in which to save the failing cases. By default they are not saved.
        timeout: The seconds that each call of a solver may take, 5 by default.
        memory: The megabytes that each call may add to its process, 2,048 by default.
        strategy: The Hypothesis strategy that draws the random systems. By default they are those
            of `fishburn.generators.strategies.systems()`.
        systems: Your own systems, which are tried first and for every goal. By default, none.
        large: Whether to try large systems too. If `examples` is given, one is tried for every 20
            examples. It is on unless you give a `strategy`.
        deep: Whether to try systems that need up to 200,000 rounds, or 2,100 without `large`. One
            is tried for every 5 `examples`. It is on unless you give a `strategy`.
        edges: Whether to begin with tiny systems whose values reach the limits of machine numbers.
            It is on unless you give a `strategy`, `examples` is 0 or `huge` is False.
        replay: Saved cases, or folders of them, to try in place of a search. Only `solvers`,
            `goals`, `timeout` and `memory` then apply.
        goals: The solutions to ask for, by default all of `"greatest"`, `"least"` and `"any"`. Give
            `["any"]` for a solver that returns some solution, which need not be the greatest.
        fractions, huge, own_sets, gaps: What the drawn systems may have, as for `systems()`. They
            do not affect a `strategy` that you give. All are on by default, except that `huge` is
            off if you give a `strategy`.

    Returns:
        A `Findings` object, with these attributes.

        - `passed`: whether no solver failed and every solver gave at least one answer.
        - `cases`: the failures. Each has the `solver`, the `goal`, the shrunk `system`, the `kind`
          of failure (such as `"constraint"`, `"crash"` or `"hang"`) and a `message`. A saved case
          has a `path`, and a `command` that replays it. `help(case)` lists the rest.
        - `edges`, `deep`, `large`, `systems`: how many of those systems, and others, were tried.
        - `seconds`: how long the search took, without start-up, first calls, compiling, shrinking
          or each solver's first four time-outs.
        - `answered`, `unsupported`, `unknown`, `too_slow`: by solver, how many calls ended so.
        - `largest`: by solver, the largest `n`, `m`, `k` and `degree` that it answered.
        - `deepest`: by solver, the most `rounds` and `lowerings`, and the longest `path` and
          negative `cycle`, that it answered.
        - `far_slower`: by solver, a system that it did not finish in 1,000 times the time of
          `ordered`, if any. It is saved in `out`, and gets a caution.
        - `too_slow_for`: by solver, the smallest system for which it was too slow, if any.
        - `cautions`: by solver, sentences that say why its pass may hide a fault, if any do.

    Raises:
        InputError: A solver cannot be loaded, a limit is not positive, `seconds` and `examples` are
            both None, a case cannot be read, or `out` cannot be written. In that last case, the
            error's notes describe the failures that were found.

    >>> fuzz("worklist", examples=5).passed
    True
    >>> def always_infeasible(system):
    ...     return None
    >>> found = fuzz(always_infeasible, systems=[System([("x", "y", -1)], [0, 1])], examples=0)
    >>> found.passed, found.cases[0].kind
    (False, 'verdict')
    """
    limits = Limits(timeout, memory)
    asked = {checked_goal(goal) for goal in as_list(goals)}
    in_order = tuple(goal for goal in GOALS if goal in asked)
    if replay is not None:
        cases = saved_cases([replay] if isinstance(replay, str | os.PathLike) else replay, limits)
        with trial_of(solvers, limits, in_order, "fuzz", is_search=False) as trial:
            return _replay(trial, cases)
    most_s, most_examples = search_limits(seconds, examples)
    if huge is None:
        huge = strategy is None
    plan = Plan(
        seconds=most_s,
        examples=None if examples is None else int(most_examples),
        seed=seed,
        strategy=strategy,
        large=strategy is None if large is None else large,
        deep=strategy is None if deep is None else deep,
        edges=huge and examples != 0 if edges is None else edges,
        kinds=Kinds(fractions, huge, own_sets, gaps, ORDINARY_SIZE),
    )
    given = [systems] if isinstance(systems, System) else list(systems)
    for system in given:
        columns_of(system)  # raises InputError for anything but a System
    if out is not None:
        make_folder(Path(out))
    with trial_of(solvers, limits, in_order, "fuzz") as trial:
        started = trial.clock()
        for system in given:
            trial.try_every_goal(system)
        trial.findings.seconds = trial.clock() - started
        trial.findings.seconds += Search(trial, plan).run()
    findings = trial.findings
    if out is not None:
        findings.cases = saved(findings.cases, Path(out))
    allowed = {"huge": huge, "own_sets": own_sets, "gaps": gaps, "large": plan.large}
    _add_cautions(trial, plan, out, [name for name in allowed if not allowed[name]])
    return findings


def _add_cautions(trial: Trial, plan: Plan, out: PathLike | None, left_out: list[str]) -> None:
    """Say of each solver that has not failed why its pass may be weak."""
    findings = trial.findings
    tried = findings.tried
    usual = _FEW_A_SECOND * min(max(plan.seconds, 1), FUZZ_SECONDS)
    is_weak = plan.examples is None and tried < usual
    for solver in trial.active:
        if (slow := trial.slow_calls.get(solver)) is not None:
            findings.far_slower[solver] = slow.call.system
            path = None if out is None else save_slow(slow.call.system, solver, Path(out))
            findings.caution(solver, slow.caution(trial.workers[solver].solver, path, left_out))
        if is_weak:
            findings.caution(solver, _WEAK.format(counted(tried, "system")))


def search_limits(seconds: float | None, examples: int | None) -> tuple[float, float]:
    """Check the limits of a search, and return them with infinity for one that is not set."""
    if seconds is None and examples is None:
        raise InputError("give seconds or examples, or the search would never end")
    most_s = positive_limit("seconds", seconds) if seconds or examples is None else math.inf
    if examples is None:
        return most_s, math.inf
    return most_s, examples and positive_limit("examples", examples, whole=True)


def saved(cases: list[Case], folder: Path) -> list[Case]:
    """Save the cases. If that fails, as on a full disk, the error carries them as notes."""
    try:
        return [save(case, folder) for case in cases]
    except InputError as error:
        for case in cases:
            error.add_note("\n".join(failure_lines(case)))
        raise


def _replay(trial: Trial, saved_ones: list[SavedCase]) -> Findings:
    """Try every saved case on every solver, even a solver that has failed an earlier case."""
    cases = []
    started = trial.clock()
    for each in saved_ones:
        trial.findings.cases = []
        trial.active = list(trial.workers)
        trial.replay(each)
        cases += [replace(case, path=each.path) for case in trial.findings.cases]
    return replace(trial.findings, cases=cases, seconds=trial.clock() - started)
