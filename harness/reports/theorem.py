"""The paper's theorem beside the measured work.

The paper proves that the work of `naive` is O(kmn), and that of `worklist` O(n + km). The family
`worst-case` is built to reach both bounds, so on it the work should grow as they do.
"""

from collections.abc import Callable
from typing import NamedTuple

from ...solvers.model.errors import listed
from .estimates import exponent
from .measures import WORK
from .series import Series


class Bound(NamedTuple):
    formula: str
    of: Callable[[int, int, int], int]  # the formula's value for n, m and k


_FAMILY = "worst-case"
_BOUNDS = {
    "naive": Bound("O(kmn)", lambda n, m, k: k * m * n),
    "worklist": Bound("O(n + km)", lambda n, m, k: n + k * m),
}


class Theorem:
    """The proved bounds of some solvers. `names` has each one's name, by its label."""

    def __init__(self, names: dict[str, str]) -> None:
        self._solvers = list(names)
        self._bounds = {label: _BOUNDS[name] for label, name in names.items() if name in _BOUNDS}

    def curve(self, series: Series, solver: str) -> dict[int, int]:
        """Return the bound's value at each size with a count of work, or {} if none applies."""
        if solver not in self._bounds:
            return {}
        curve = {}
        for size in series.points(solver, WORK):
            row = series.by_solver[solver][size][0].row
            if row.family == _FAMILY and row.n and row.m and row.k:
                curve[size] = self._bounds[solver].of(row.n, row.m, row.k)
        return curve

    def exponent(self, series: Series, solver: str) -> float | None:
        """Return the exponent with which the bound grows along a series, if a bound applies."""
        curve = self.curve(series, solver)
        return exponent(list(curve), [list(curve.values())]).value if len(curve) > 1 else None

    def sentences(self, every_series: list[Series]) -> str:
        """Say how each solver's work grows, if every series is of the family for these bounds."""
        outcomes = (
            x for each in every_series for solver in self._solvers for x in each.outcomes(solver)
        )
        if any(outcome.row.family != _FAMILY for outcome in outcomes):
            return ""
        sentences = []
        for solver in self._solvers:
            fits = [(each.axis, fit) for each in every_series if (fit := each.fit(solver, WORK))]
            if fits and len(fits) == len(every_series):
                powers = listed([f"{axis}^{fit.exponent.value:z.2f}" for axis, fit in fits])
                bound = self._bounds.get(solver)
                proved = f" is proved to be {bound.formula}, and" if bound else ""
                sentences.append(f"The work of {solver}{proved} grows here as {powers}.")
        return " ".join(sentences)
