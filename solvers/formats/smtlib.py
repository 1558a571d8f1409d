"""Writes a system as SMT-LIB 2, in integer difference logic. The format is not read.

The script works in levels.
"""

import json
from collections.abc import Iterator, Sequence

from ..model.columns import Columns
from ..model.numbers.exact import show
from ..model.sets.grid import Grid
from .syntax.names import as_text


def render(columns: Columns) -> Iterator[str]:
    """Yield the pieces of a script that is `sat` exactly if the system is feasible."""
    sets = columns.sets
    grid = Grid.of(columns).binding()
    origin, step = show(sets.origin), show(sets.step)
    yield f"; An unknown's value is {origin} + {step} * (its variable - zero).\n"
    for i, name in enumerate(as_text(columns.names)):
        yield f"; x{i} is {json.dumps(name)}\n"
    yield "(set-option :produce-models true)\n(set-logic QF_IDL)\n"
    yield from assertions(grid, [f"x{i}" for i in range(grid.n)])
    yield "(check-sat)\n"


def assertions(grid: Grid, names: Sequence[str]) -> Iterator[str]:
    """Yield the declarations and assertions for the sets and the constraints.

    `names` are the SMT variables of the unknowns. Difference logic can compare only differences, so
    an unknown's level is its variable minus an extra variable, `zero`.
    """
    yield "(declare-fun zero () Int)\n"
    for name, (low, gaps, high) in zip(names, grid.sets.outlines(grid.n), strict=True):
        x = f"(- {name} zero)"
        yield f"(declare-fun {name} () Int)\n(assert (>= {x} {low}))\n(assert (<= {x} {high}))\n"
        yield "".join(f"(assert (or (<= {x} {a}) (>= {x} {b})))\n" for a, b in gaps)
    for x, y, b in grid.rows():
        yield f"(assert (<= (- {names[x]} {names[y]}) {integer(b)}))\n"


def integer(number: int) -> str:
    """Write an integer for SMT-LIB, which has no negative literals: -3 becomes `(- 3)`."""
    return str(number) if number >= 0 else f"(- {-number})"
