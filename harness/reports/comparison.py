"""`compare`: what changed between two result folders, and which changes are regressions."""

from dataclasses import dataclass, field
from pathlib import Path

from ...solvers import InputError
from ...solvers.formats.io.decoding import PathLike
from ..store.environment import differences
from ..store.record import read_record
from ..store.rows import read_rows
from .number_text import duration
from .outcomes import Outcome, outcomes, task_name
from .verdicts import machine_ratio, trend_of

# A single instance counts as slower when its fastest new repeat takes more than FACTOR times as
# long as its slowest old repeat, and more than FLOOR_S seconds longer. Fewer than three repeats say
# little about the noise, so they need a larger difference.
FACTOR, FACTOR_FEW_REPEATS = 2.0, 2.5
FLOOR_S, FLOOR_FEW_REPEATS_S = 0.005, 0.03
# A new time-out is not a regression if the old time was within this factor of the limit.
NEAR_THE_LIMIT = 1.5


@dataclass
class Comparison:
    """What `compare` found.

    Attributes:
        compared: How many combinations of instance, goal and solver are in both folders.
        regressions: A line for each regression. If there is one, `fishburn compare` exits with 1.
        notes: A line for each other change, such as a speed-up or a different machine.
        overall: A line for each solver in both folders, with its new time divided by its old.
    """

    compared: int = 0
    regressions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    overall: list[str] = field(default_factory=list)


def compare(old: PathLike, new: PathLike) -> Comparison:
    """Compare two campaigns, and list what became worse and what else changed.

    Runs are matched by instance, goal and solver. These changes are regressions:

    - a wrong answer, a crash, or a change between feasible and infeasible;
    - an instance that has the same name but different content;
    - an instance that was solved and no longer is, unless its run was skipped, or timed out after
      an old time that was near the limit;
    - more work;
    - a slow-down beyond the noise, on one instance or over all of a solver's instances.

    Times are corrected for the machine's speed, which each campaign measures with a fixed job.
    docs/reports.md gives the thresholds.

    Args:
        old: The result folder to compare against.
        new: The result folder to judge.

    Returns:
        A `Comparison`, with these attributes.

        - `regressions`: a line of text for each regression. It is empty if nothing became worse.
        - `notes`: a line for each other change, such as a speed-up, a new instance or a different
          machine.
        - `overall`: a line for each solver, with its new time divided by its old, the 95%
          confidence interval, and "slower", "faster", "no clear change" or "too noisy to tell".
        - `compared`: how many combinations of instance, goal and solver are in both folders.

    Raises:
        InputError: A folder is not a result folder or is damaged, or `old` has no runs.

    >>> from fishburn.harness import bench
    >>> old = bench("examples/small.dc", "old", solvers=["worklist", "naive"])
    >>> new = bench("examples/small.dc", "new", solvers=["worklist"])
    >>> found = compare(old, new)
    >>> found.compared
    1
    >>> "small.dc, naive: lost: it is not in the new run" in found.regressions
    True
    """
    records = [read_record(Path(folder)) for folder in (old, new)]
    before, after = (outcomes(read_rows(Path(folder))) for folder in (old, new))
    if not before:
        raise InputError(f"{old}: has no runs to compare with")
    found = Comparison(notes=differences(*records))
    # By solver, the old and the new outcome of each instance that it solved both times.
    timed: dict[str, list[tuple[Outcome, Outcome]]] = {}
    for task in before | after:
        old_outcomes, new_outcomes = before.get(task, {}), after.get(task, {})
        for solver in old_outcomes | new_outcomes:
            was, now = old_outcomes.get(solver), new_outcomes.get(solver)
            if was is not None and now is not None:
                found.compared += 1
                pairs = timed.setdefault(solver, [])
                if was.solved and now.solved and not _instance_changed(was, now):
                    pairs.append((was, now))
            for is_regression, change in _changes(was, now):
                lines = found.regressions if is_regression else found.notes
                lines.append(f"{task_name(task)}, {solver}: {change}")
    if len({record["format"] == 1 for record in records}) > 1:
        found.notes.append(
            "one folder is of format 1, which timed short runs from a cold start and did not "
            "measure the machine's speed, so the times may not be comparable"
        )
    for solver, pairs in timed.items():
        trend = trend_of(pairs)
        found.overall.append(f"{solver}: {trend.text}")
        if trend.slower:
            found.regressions.append(found.overall[-1])
    return found


def _instance_changed(old: Outcome, new: Outcome) -> bool:
    return bool(old.row.digest and new.row.digest and old.row.digest != new.row.digest)


def _changes(old: Outcome | None, new: Outcome | None) -> list[tuple[bool, str]]:
    """Return a pair for each change: whether it is a regression, and its description.

    An outcome is None if that folder has no such run.
    """
    if new is None:
        return [(old is not None and old.solved, "lost: it is not in the new run")]
    if new.state in ("wrong", "error"):
        was, cause = old.state if old else "not run", new.row.cause or new.row.message
        return [(True, f"{new.state}, was {was}: {cause}")]
    if old is None:
        return [(False, "new")]
    if _instance_changed(old, new):
        return [(True, "lost: the instance has the same name but different content")]
    if not old.solved:
        return [(False, f"{new.state}, was {old.state}")] if new.state != old.state else []
    if not new.solved:
        # Two kinds of loss are not regressions. One is a time-out of a run that was near the limit,
        # since noise alone can cause that. The other is a skipped run: it was skipped because
        # another run hit a limit, and that other run is judged itself.
        near = new.state == "timeout" and max(old.times) * NEAR_THE_LIMIT > new.row.timeout_s
        change = f"lost: {new.state}, was solved in {duration(old.time)}"
        return [
            (not near and new.state != "skipped", change + (", near the limit" if near else ""))
        ]

    changes = []
    if old.row.status != new.row.status:
        changes.append((True, f"verdict changed from {old.row.status} to {new.row.status}"))
    was, now = old.row.work, new.row.work
    if was is not None and now is not None and was != now:
        changes.append((now > was, f"work changed from {was:,} to {now:,}"))
    few = min(len(old.times), len(new.times)) < 3
    factor, floor = (FACTOR_FEW_REPEATS, FLOOR_FEW_REPEATS_S) if few else (FACTOR, FLOOR_S)
    machine = machine_ratio(old, new)
    for slow, fast, word, machine_factor in (
        (new, old, "slower", machine),
        (old, new, "faster", 1 / machine),
    ):
        # A slower machine can explain a difference away, but is never used to create one.
        corrected = min(slow.times) / max(machine_factor, 1)
        if corrected > max(max(fast.times) * factor, max(fast.times) + floor):
            times = f"{duration(old.time)} to {duration(new.time)}"
            change = f"{slow.time / fast.time:.1f} times {word}: {times}"
            changes.append((word == "slower", change))
    return changes
