"""`history.json`, which holds what `history` has found so far, one step for each commit."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ...solvers import InputError
from ...solvers.formats.io.output import write_text
from ...solvers.model.errors import at
from .record import read_versioned

VERSION = 1
HISTORY_FILE = "history.json"
WRONG, UNBUILT, NOT_RUN = "wrong", "unbuilt", "not run"
_SHORT_DIGITS = 8


@dataclass(frozen=True)
class CommitChange:
    """What a commit changed. The docstring of `history` explains each attribute."""

    commit: str
    series: str | None
    ratio: float | None
    verdict: str
    message: str


@dataclass
class Step:
    """One commit of a history."""

    commit: str
    subject: str
    code: str = ""  # the hash of its solver's code, or "" if it does not build
    measure: str = ""  # the key of the measure of its costs
    # By series, its cost, or else a word that says why there is none.
    costs: dict[str, float | str] = field(default_factory=dict)
    failed_cases: list[str] = field(default_factory=list)
    changes: list[CommitChange] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def short(commit: str) -> str:
    return commit[:_SHORT_DIGITS]


def doubts_of(steps: list[Step]) -> list[str]:
    return [doubt for step in steps for doubt in step.doubts]


def write_history(folder: Path, settings: dict[str, Any], steps: list[Step]) -> None:
    record = {"format": VERSION, "settings": settings, "steps": list(map(asdict, steps))}
    write_text(folder / HISTORY_FILE, json.dumps(record, indent=2) + "\n")


def read_history(folder: Path) -> tuple[dict[str, Any], list[Step]]:
    """Return the settings and the steps. Raise InputError if the file is damaged."""
    with at(str(folder / HISTORY_FILE)):
        record = read_versioned(folder / HISTORY_FILE, VERSION)
        try:
            steps = [Step(**each) for each in record["steps"]]
            for step, stored in zip(steps, record["steps"], strict=True):
                step.costs = dict(step.costs)
                step.changes = [CommitChange(**each) for each in stored["changes"]]
            return dict(record["settings"]), steps
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(f"is damaged: {error!r}") from None
