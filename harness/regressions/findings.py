"""`Comparison`, the result of `compare`."""

from dataclasses import dataclass, field

from .changes import Change, Effect
from .verdicts import TimeVerdict
from .versions import Versions


@dataclass
class Comparison:
    """What `compare` found.

    Attributes:
        compared: How many combinations of instance, goal and solver have an old and a new result.
        regressions: A line for each regression. If there is one, `fishburn compare` exits with 1.
        notes: A line for each other change, such as a speed-up or a different machine or limit.
        overall: A line for each solver, with its new time divided by its old.
        verdicts: A `TimeVerdict` for each solver, followed by one for each of its series.
        doubts: A line for each reason why a regression may have gone unseen: a verdict of "too
            noisy to tell", a solver without any answer, or an unfinished campaign.
        reproduction: A sentence if two folders have the same answers and work, and otherwise "".
        measure: The cost that was compared: "wall", "cpu", "work" or "memory".
    """

    compared: int = 0
    regressions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    overall: list[str] = field(default_factory=list)
    verdicts: list[TimeVerdict] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    reproduction: str = ""
    measure: str = "wall"


def enter(
    found: Comparison, versions: Versions, verdicts: list[TimeVerdict], every: list[Change]
) -> None:
    """Add the verdicts on one solver, and its changes, to a comparison."""
    found.compared += len(versions.old.keys() & versions.new.keys())
    found.verdicts += verdicts
    found.overall += map(str, verdicts[:1])
    for effect, text, _ in every:
        others = found.doubts if effect == Effect.DOUBT else found.notes
        (found.regressions if effect.is_regression else others).append(text)
