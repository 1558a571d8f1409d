"""What changed on a single instance between its old and its new outcome."""

from statistics import median
from typing import NamedTuple

from ..reports.number_text import duration
from ..reports.outcomes import Outcome
from .verdicts import FASTER, SLOWER, Rules

# A single instance counts as slower when its fastest new repeat takes more than the factor times as
# long as its slowest old repeat, and more than the floor in seconds longer. Few repeats say little
# about the noise, so they need a larger difference.
_ENOUGH_REPEATS = 3
_FACTOR, _FACTOR_FEW_REPEATS = 2.0, 2.5
_FLOOR_S, _FLOOR_FEW_REPEATS_S = 0.005, 0.03
# A new time-out is not a regression if the old median was within this factor of the limit.
_NEAR_THE_LIMIT = 1.5
# The columns that hold a run's limits, each with its name and its unit.
_LIMITS = {
    "timeout_s": ("the time limit", " s"),
    "memory_mb": ("the memory limit", " MB"),
    "threads": ("the number of threads", ""),
}


class Change(NamedTuple):
    is_regression: bool
    text: str


def comparable(old: Outcome, new: Outcome) -> bool:
    """Return whether both outcomes solved the same system, so that their costs can be compared."""
    return old.solved and new.solved and not _instance_changed(old, new)


def changed_answer(old: Outcome | None, new: Outcome | None) -> Change | None:
    """Describe a change in what was answered. An outcome is None if there is no such run."""
    if new is None:
        return Change(old is not None and old.solved, "lost: it is not in the new run")
    if new.state in ("wrong", "error"):
        was = old.state if old else "not run"
        return Change(True, f"{new.state}, was {was}: {new.row.cause or new.row.message}")
    if old is None:
        return Change(False, "new")
    if _instance_changed(old, new):
        return Change(True, "lost: the instance has the same name but different content")
    if not old.solved:
        return Change(False, f"{new.state}, was {old.state}") if new.state != old.state else None
    if not new.solved:
        return _lost(old, new)
    if old.row.status != new.row.status:
        return Change(True, f"verdict changed from {old.row.status} to {new.row.status}")
    return None


def changed_limits(old: Outcome, new: Outcome) -> list[str]:
    """Describe each limit that both runs have recorded, and that differs between them."""
    texts = []
    for column, (name, unit) in _LIMITS.items():
        was, now = getattr(old.row, column), getattr(new.row, column)
        if was and now and was != now:
            texts.append(f"{name} was {was:,.10g}{unit} and is {now:,.10g}{unit}")
    return texts


def work_varies(outcome: Outcome) -> bool:
    """Return whether the same code has done different amounts of work on this instance."""
    counts = {run.work for run in outcome.runs}
    return len(counts) > 1 or any(run.work_varies for run in outcome.runs)


def changed_work(old: Outcome, new: Outcome) -> Change | None:
    was, now = old.row.work, new.row.work
    if was is not None and now is None:
        return Change(False, "no longer counts its work")
    if was is None or now is None or was == now:
        return None
    return Change(now > was, f"work changed from {was:,} to {now:,}")


def changed_time(old: Outcome, new: Outcome, rules: Rules) -> Change | None:
    """Describe a change of time that is too large to need other instances as evidence."""
    slower = new.time > old.time
    slow, fast = (new, old) if slower else (old, new)
    few = min(len(old.times), len(new.times)) < _ENOUGH_REPEATS
    factor = max(_FACTOR_FEW_REPEATS if few else _FACTOR, 1 + rules.threshold)
    floor_s = _FLOOR_FEW_REPEATS_S if few else _FLOOR_S
    noise_ends = max(max(fast.times) * factor, max(fast.times) + floor_s)
    if min(slow.times) <= noise_ends:
        return None
    text = f"{slow.time / fast.time:.1f} times {SLOWER if slower else FASTER}: "
    text += f"{duration(old.time)} to {duration(new.time)}"
    if slower and min(slow.times) / rules.machine_ratio([(old, new)]) <= noise_ends:
        return Change(False, f"{text}, but the machine was slower too")
    return Change(slower, text)


def _instance_changed(old: Outcome, new: Outcome) -> bool:
    return bool(old.row.digest and new.row.digest and old.row.digest != new.row.digest)


def _lost(old: Outcome, new: Outcome) -> Change:
    """Describe an instance that is no longer solved.

    Noise alone can push a run that was near the limit over it. A run is skipped because another run
    hit a limit, and that other run is judged itself. So neither is a regression.
    """
    text = f"lost: {new.state}, was solved in {duration(old.time)}"
    usual = median(run.total_s or 0 for run in old.runs)  # the limit is on the wall clock
    is_near = new.state == "timeout" and usual * _NEAR_THE_LIMIT > new.row.timeout_s
    if is_near:
        text += ", near the limit"
    is_excused = is_near or new.state == "skipped"
    return Change(not is_excused, "; ".join([text, *changed_limits(old, new)]))
