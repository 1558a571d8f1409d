"""The paper's theorem beside the measured work.

The paper proves that the work of `naive` is O(kmn), and that of `worklist` O(n + km). The family
`worst-case` is built to reach both bounds, so on it the work should grow as they do.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from ...solvers.model.errors import listed
from .estimates import exponent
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
    """The proved bounds of the solvers in the campaign with this record."""

    def __init__(self, record: dict[str, Any], solvers: list[str]) -> None:
        # A label need not be the solver's name. The name follows `--solver` in its arguments.
        arguments = record.get("arguments", {})
        names = {x: arguments[x][1] if x in arguments else x for x in solvers}
        self._bounds = {label: _BOUNDS[name] for label, name in names.items() if name in _BOUNDS}

    def curve(self, series: Series, solver: str) -> dict[int, int]:
        """Return the bound's value at each size with a count of work, or {} if none applies."""
        if solver not in self._bounds:
            return {}
        curve = {}
        for size in series.points(solver, "work"):
            row = series.by_solver[solver][size][0].row
            if row.family == _FAMILY and row.n and row.m and row.k:
                curve[size] = self._bounds[solver].of(row.n, row.m, row.k)
        return curve

    def exponent(self, series: Series, solver: str) -> float | None:
        """Return the exponent with which the bound grows along a series, if a bound applies."""
        curve = self.curve(series, solver)
        return exponent(list(curve), [list(curve.values())]).value if len(curve) > 1 else None

    def sentences(self, every_series: list[Series]) -> str:
        """Say how the work grows, for each solver whose bound applies to every series."""
        sentences = []
        for solver, bound in self._bounds.items():
            powers = []
            for series in every_series:
                if (fit := series.fit(solver, "work")) and self.curve(series, solver):
                    powers.append(f"{series.axis}^{fit.exponent.value:z.2f}")
            if powers and len(powers) == len(every_series):
                sentences.append(
                    f"The work of {solver} is proved to be {bound.formula}, and grows here as "
                    f"{listed(powers)}."
                )
        return " ".join(sentences)
