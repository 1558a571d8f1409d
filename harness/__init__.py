"""Tools for timing solvers and for testing them.

`bench` runs solvers on instances and writes a result folder, which `load`, `report` and `compare`
read. `fuzz` searches for a system on which a solver fails, and `worst` for those on which it is
slowest. `gate` and `history` judge the commits of a solver's repository. `judge` says what is wrong
with one answer.

Each name is imported on first use, so that `fishburn solve` does not have to wait for pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .campaigns.campaign import bench
    from .commits.gate import gate
    from .commits.history import history
    from .fuzzing.search import fuzz
    from .hard_cases.command import worst
    from .judging.evidence import judge
    from .regressions.comparison import compare
    from .reports import report
    from .store.rows import load

__all__ = ["bench", "compare", "fuzz", "gate", "history", "judge", "load", "report", "worst"]

_MODULES = {
    "bench": "campaigns.campaign",
    "compare": "regressions.comparison",
    "fuzz": "fuzzing.search",
    "gate": "commits.gate",
    "history": "commits.history",
    "judge": "judging.evidence",
    "load": "store.rows",
    "report": "reports",
    "worst": "hard_cases.command",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    """Include the names that are not imported yet, so that `help` and completion show them."""
    return sorted({*globals(), *__all__})
