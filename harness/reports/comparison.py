"""What changed between two result folders."""

from dataclasses import dataclass, field
from pathlib import Path

from ...solvers import InputError
from ...solvers.formats.io.decoding import PathLike
from ..store.environment import differences
from ..store.record import read_record
from ..store.rows import read_rows
from .number_text import duration
from .outcomes import Outcome, outcomes, task_name
from .trend import machine_ratio, trend_of

# One instance is slower when its fastest new repeat is slower than its slowest old one by this
# factor, and by this much time. Fewer than three repeats say little about the noise, and need more.
FACTOR, FACTOR_FEW_REPEATS = 2.0, 2.5
FLOOR_S, FLOOR_FEW_REPEATS_S = 0.005, 0.03
NEAR_THE_LIMIT = 1.5


@dataclass
class Comparison:
    """`regressions` are what makes `fishburn compare` exit 1; `notes` are the other changes.
    `overall` has a line for each solver, with its new time over its old."""

    compared: int = 0
    regressions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    overall: list[str] = field(default_factory=list)


def compare(old: PathLike, new: PathLike) -> Comparison:
    """Changed verdicts, lost instances, changed work counts and slow-downs beyond the noise."""
    records = [read_record(Path(folder)) for folder in (old, new)]
    before, after = (outcomes(read_rows(Path(folder))) for folder in (old, new))
    if not before:
        raise InputError(f"{old}: has no runs to compare with")
    found = Comparison(notes=differences(*records))
    timed: dict[str, list[tuple[Outcome, Outcome]]] = {}
    for task in before | after:
        was, now = before.get(task, {}), after.get(task, {})
        for solver in was | now:
            a, b = was.get(solver), now.get(solver)
            if a is not None and b is not None:
                found.compared += 1
                pairs = timed.setdefault(solver, [])
                if a.solved and b.solved and not _other_content(a, b):
                    pairs.append((a, b))
            for bad, change in _changes(a, b):
                (found.regressions if bad else found.notes).append(
                    f"{task_name(task)}, {solver}: {change}"
                )
    if len({record["format"] == 1 for record in records}) > 1:
        found.notes.append("format 1 timed short runs from a cold start, and had no calibration")
    for solver, pairs in timed.items():
        trend = trend_of(pairs)
        found.overall.append(f"{solver}: {trend.text}")
        if trend.slower:
            found.regressions.append(found.overall[-1])
    return found


def _other_content(old: Outcome, new: Outcome) -> bool:
    return bool(old.row.digest and new.row.digest and old.row.digest != new.row.digest)


def _changes(old: Outcome | None, new: Outcome | None) -> list[tuple[bool, str]]:
    """Each change, and whether it is a regression."""
    if new is None:
        return [(old is not None and old.solved, "lost: it is not in the new run")]
    if new.state in ("wrong", "error"):
        was, cause = old.state if old else "not run", new.row.cause or new.row.message
        return [(True, f"{new.state}, was {was}: {cause}")]
    if old is None:
        return [(False, "new")]
    if _other_content(old, new):
        return [(True, "lost: the instance of this name has other content now")]
    if not old.solved:
        return [(False, f"{new.state}, was {old.state}")] if new.state != old.state else []
    if not new.solved:
        # A run that was near the limit can cross it by noise. A skip follows a limit listed itself.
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
    for slow, fast, word, excuse in (
        (new, old, "slower", machine),
        (old, new, "faster", 1 / machine),
    ):
        if min(slow.times) / max(excuse, 1) > max(
            max(fast.times) * factor, max(fast.times) + floor
        ):
            times = f"{duration(old.time)} to {duration(new.time)}"
            change = f"{slow.time / fast.time:.1f} times {word}: {times}"
            changes.append((word == "slower", change))
    return changes
