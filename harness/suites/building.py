"""Turns the outline of a suite into a `Suite`, with its settings checked and its instances listed.

A setting comes from the first of these that states it: the caller of `bench`, the suite's file, the
folder that is being extended, and `DEFAULTS`.
"""

from dataclasses import dataclass, field, replace
from typing import Any

from ...solvers import InputError
from ...solvers.model.errors import at
from ...solvers.model.limits import positive_limit
from ...solvers.model.result import checked_goal
from ..isolation.limits import Limits
from .extending import extended
from .instances import MOST_INSTANCES, blocks_of
from .roster import HERE, Places, Roster
from .suite import Block, Suite
from .toml_text import as_list

DEFAULTS: dict[str, Any] = {
    "solvers": ["ordered", "worklist", "naive", "cpsat", "smt"],
    "goals": ["greatest"],
    **vars(Limits()),
    "repeats": 1,
    "skip_larger": False,
}
_MOST_REPEATS = 1_000_000  # the limit on a suite's repeats times its instances


@dataclass(frozen=True)
class Outline:
    """A suite as the user gave it, before its values are checked."""

    name: str
    instances: list[dict[str, Any] | Block]  # `[[instances]]` tables, and blocks of given systems
    settings: dict[str, Any] = field(default_factory=dict)  # some of the keys of `DEFAULTS`
    solver_tables: dict[str, Any] = field(default_factory=dict)  # each `[solver.NAME]`, by name
    places: Places = HERE


def build(outline: Outline, overrides: dict[str, Any], earlier: Suite | None) -> Suite:
    """Return the suite for an outline.

    `overrides` are the caller's settings. `earlier` is the suite of the folder that is being
    extended, if there is one, and the result then includes everything in it.
    """
    roster = Roster(outline.solver_tables, outline.places)
    if earlier is None:
        defaults = DEFAULTS | {"solvers": list(roster.named) or DEFAULTS["solvers"]}
    else:
        defaults = earlier.settings
        roster.named = earlier.solvers | roster.named
    settings: dict[str, Any] = defaults | outline.settings | overrides

    limits = Limits(settings["timeout"], settings["memory"], settings["threads"])
    repeats = positive_limit("repeats", settings["repeats"], whole=True)
    if not isinstance(settings["skip_larger"], bool):
        raise InputError("skip_larger must be true or false")
    goals = [checked_goal(goal) for goal in as_list(settings["goals"])]

    # The caller's solvers run on every instance, and their paths start from the working folder.
    caller_chose = "solvers" in overrides
    default_solvers = roster.add(settings["solvers"], HERE if caller_chose else outline.places)
    blocks = _blocks(outline, roster, caller_chose)
    if repeats * sum(len(block.entries) for block in blocks) > _MOST_REPEATS:
        raise InputError(f"repeats times instances is more than the limit of {_MOST_REPEATS:,}")

    suite = Suite(
        name=outline.name,
        solvers=roster.solvers,
        default_solvers=default_solvers,
        goals=goals,
        limits=limits,
        repeats=repeats,
        skip_larger=settings["skip_larger"],
        blocks=blocks,
    )
    if earlier is None:
        return suite
    return extended(earlier, suite, everywhere=default_solvers if caller_chose else [])


def _blocks(outline: Outline, roster: Roster, caller_chose: bool) -> list[Block]:
    """Expand the outline's instances, and add each table's own solvers to the roster.

    If the caller chose the solvers, those of the tables are ignored.
    """
    blocks: list[Block] = []
    instances = 0
    for number, given in enumerate(outline.instances, 1):
        if isinstance(given, Block):
            blocks.append(given)
            continue
        table = dict(given)
        own_solvers = table.pop("solvers", None)
        merge = bool(table.pop("merge", False))
        # An error about a file names that file, which is a better place than the table's number.
        with at("" if "file" in table else f"instances table {number}"):
            labels = None
            if own_solvers is not None and not caller_chose:
                labels = roster.add(own_solvers, outline.places)
            for block in blocks_of(table, outline.places):
                blocks.append(replace(block, solvers=labels, merge=merge))
                instances += len(block.entries)
        if instances > MOST_INSTANCES:
            raise InputError(f"more than the limit of {MOST_INSTANCES:,} instances")
    return blocks
