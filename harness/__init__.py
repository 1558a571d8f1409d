"""Benchmarks and fuzzing: suite, run, judge, table, report.

Names are imported on first use, so that `fishburn solve` need not wait for pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .campaign import bench
    from .comparison import compare
    from .fuzzing import fuzz
    from .judging import judge
    from .reports import report
    from .rows import load

__all__ = ["bench", "compare", "fuzz", "judge", "load", "report"]

_HOMES = {
    "bench": "campaign",
    "compare": "comparison",
    "fuzz": "fuzzing",
    "judge": "judging",
    "load": "rows",
    "report": "reports",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
