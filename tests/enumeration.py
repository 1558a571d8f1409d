"""Solving a tiny system by trying every assignment, as a check that relies on no theory."""

from itertools import product


def by_enumeration(system, goal="greatest"):
    """Return each unknown's greatest (or least) value in any solution, or None if infeasible."""
    names = list(system.unknowns)
    constraints = [(names.index(x), names.index(y), b) for x, y, b in system.constraints]
    solutions = [
        values
        for values in product(*map(system.values_of, names))
        if all(values[x] - values[y] <= b for x, y, b in constraints)
    ]
    if not solutions:
        return None
    pick = min if goal == "least" else max
    return dict(zip(names, map(pick, zip(*solutions, strict=True)), strict=True))
