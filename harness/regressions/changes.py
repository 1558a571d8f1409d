"""What changed on a single instance between its old and its new outcome."""

from enum import Enum, auto
from statistics import median
from typing import NamedTuple

from ..isolation.limits import AT_A_LIMIT
from ..reports.measures import WALL, Measure
from ..reports.outcomes import Outcome
from .verdicts import FASTER, SLOWER, Rules

# A single instance counts as worse when even its best new repeat exceeds its worst old repeat, both
# by the factor and by the floor. Few repeats say little about the noise, so they need a larger
# difference. The floors are in seconds and megabytes.
_ENOUGH_REPEATS = 3
_FACTOR, _FACTOR_FEW_REPEATS = 2.0, 2.5
_FLOORS = {"time": 0.005, "memory": 8}
_FLOORS_FEW_REPEATS = _FLOORS | {"time": 0.03}
# A new time-out is not a regression if the old median was within this factor of the limit.
_NEAR_THE_LIMIT = 1.5
# The columns that hold a run's limits, each with its name and its unit.
_LIMITS = {
    "timeout_s": ("the time limit", " s"),
    "memory_mb": ("the memory limit", " MB"),
    "threads": ("the number of threads", ""),
}


class Effect(Enum):
    """What a change means for the new version."""

    WRONG = auto()  # a wrong answer or a crash
    LOST = auto()  # an answer is missing, for a reason other than a limit
    WORSE = auto()  # it costs more, perhaps so much that it hits a limit
    BETTER = auto()
    DOUBT = auto()  # a regression may have gone unseen
    NOTE = auto()

    @property
    def is_regression(self) -> bool:
        return self in (Effect.WRONG, Effect.LOST, Effect.WORSE)


class Change(NamedTuple):
    effect: Effect
    text: str
    series: str | None = None  # the name of the series that it belongs to, if there is just one


def comparable(old: Outcome, new: Outcome) -> bool:
    """Return whether both outcomes have a cost on the same system, which can be compared."""
    return bool(old.costs and new.costs) and not _instance_changed(old, new)


def changed_answer(old: Outcome | None, new: Outcome | None) -> Change | None:
    """Describe a change in what was answered. An outcome is None if there is no such run."""
    if new is None:
        effect = Effect.LOST if old is not None and old.solved else Effect.NOTE
        return Change(effect, "lost: it is not in the new run")
    if new.state in ("wrong", "error"):
        was = old.state if old else "not run"
        return Change(Effect.WRONG, f"{new.state}, was {was}: {new.row.cause or new.row.message}")
    if old is None:
        return Change(Effect.NOTE, "new")
    if _instance_changed(old, new):
        return Change(Effect.LOST, "lost: the instance has the same name but different content")
    if not old.solved:
        is_cured = new.solved and old.state in AT_A_LIMIT and not _is_near_the_limit(new, old)
        effect = Effect.BETTER if is_cured else Effect.NOTE
        return Change(effect, f"{new.state}, was {old.state}") if new.state != old.state else None
    if not new.solved:
        return _lost(old, new)
    if old.row.status != new.row.status:
        return Change(Effect.WRONG, f"verdict changed from {old.row.status} to {new.row.status}")
    return None


def changed_limits(old: Outcome, new: Outcome) -> list[str]:
    """Describe each limit that both runs have recorded, and that differs between them."""
    texts = []
    for column, (name, unit) in _LIMITS.items():
        was, now = getattr(old.row, column), getattr(new.row, column)
        if was and now and was != now:
            texts.append(f"{name} was {was:,.10g}{unit} and is {now:,.10g}{unit}")
    return texts


def changed_work(old: Outcome, new: Outcome, rules: Rules) -> Change | None:
    was, now = old.row.work, new.row.work
    if was is not None and now is None:
        return Change(Effect.NOTE, "no longer counts its work")
    if was is None or now is None or was == now:
        return None
    effect = Effect.WORSE if now > was and not rules.is_gate else Effect.NOTE
    return Change(effect, f"work changed from {was:,} to {now:,}")


def changed_cost(old: Outcome, new: Outcome, rules: Rules, measure: Measure) -> Change | None:
    """Describe a change of time or memory that is too large to need other instances as evidence."""
    was, now = old.costs_by(measure), new.costs_by(measure)
    if not was or not now or measure.noun not in _FLOORS:
        return None
    is_worse = median(now) > median(was)
    dear, cheap = (now, was) if is_worse else (was, now)
    few = min(len(was), len(now)) < _ENOUGH_REPEATS
    factor = max(_FACTOR_FEW_REPEATS if few else _FACTOR, 1 + rules.threshold)
    floor = (_FLOORS_FEW_REPEATS if few else _FLOORS)[measure.noun]
    noise_ends = max(max(cheap) * factor, max(cheap) + floor)
    if min(dear) <= noise_ends:
        return None
    words = (FASTER, SLOWER) if measure.is_time else ("less memory", "more memory")
    text = f"{median(dear) / median(cheap):.1f} times {words[is_worse]}: "
    text += f"{measure.text(median(was))} to {measure.text(median(now))}"
    if is_worse and min(dear) / rules.machine_ratio([(old, new)]) <= noise_ends:
        return Change(Effect.NOTE, f"{text}, but the machine was slower too")
    return Change(Effect.WORSE if is_worse else Effect.BETTER, text)


def _instance_changed(old: Outcome, new: Outcome) -> bool:
    return bool(old.row.digest and new.row.digest and old.row.digest != new.row.digest)


def _lost(old: Outcome, new: Outcome) -> Change:
    """Describe an instance that is no longer solved.

    Noise alone can push a run that was near the limit over it. A run is skipped because another run
    hit a limit, and that other run is judged itself. So neither is a regression.
    """
    time = old.measure if old.measure.is_time else WALL
    text = f"lost: {new.state}, was solved in {time.text(median(old.costs_by(time)))}"
    is_near = _is_near_the_limit(old, new)
    if is_near:
        text += ", near the limit"
    effect = Effect.WORSE if new.state in AT_A_LIMIT else Effect.LOST
    if is_near or new.state == "skipped":
        effect = Effect.NOTE
    return Change(effect, "; ".join([text, *changed_limits(old, new)]))


def _is_near_the_limit(solved: Outcome, unsolved: Outcome) -> bool:
    usual = median(solved.costs_by(WALL))  # the limit is on the wall clock
    return unsolved.state == "timeout" and usual * _NEAR_THE_LIMIT > unsolved.row.timeout_s
