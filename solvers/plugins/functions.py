"""A user's own solver: a function from a `System` to a mapping, None or a `Result`."""

import importlib.util
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from ..model.errors import InputError, excerpt
from ..model.numbers import exact
from ..model.result import Result, Status
from ..model.solution import Solution
from ..model.solver import Solver, SolveSettings
from ..model.system import System
from .versions import source_hash


def locate(name: str) -> Path:
    """The source file behind `path/to/file.py:function` or `module:function`, found unrun."""
    place, _, function = name.rpartition(":")
    if not place or not function.isidentifier():
        raise InputError(f"solver {excerpt(name)}: expected FILE.py:FUNCTION or MODULE:FUNCTION")
    if place.endswith(".py"):
        if not Path(place).is_file():
            raise InputError(f"solver {excerpt(name, 200)}: there is no such file")
        return Path(place)
    top, *rest = place.split(".")
    spec = None
    with _importing_from(Path.cwd()), suppress(ImportError, ValueError):
        spec = importlib.util.find_spec(top)
        for part in rest:
            inside = spec and spec.submodule_search_locations
            spec = PathFinder.find_spec(part, list(inside)) if inside else None
        spec = spec or importlib.util.find_spec(place)
    if spec is None or not spec.origin or not Path(spec.origin).is_file():
        raise InputError(f"solver {excerpt(name)}: there is no module {place}")
    return Path(spec.origin)


def load(name: str) -> Solver:
    place, _, attribute = name.rpartition(":")
    path = locate(name)
    try:
        if place.endswith(".py"):
            module = _import_file(path.resolve())
        else:
            with _importing_from(Path.cwd()):
                module = importlib.import_module(place)
    except (Exception, SystemExit) as error:
        raise InputError(f"solver {name}: importing it failed: {describe(error)}") from None
    function = getattr(module, attribute, None)
    if not callable(function):
        raise InputError(f"solver {name}: {place} has no function {attribute}")
    return adapt(function)


def adapt(function: Callable[[System], Any]) -> Solver:
    def solve(system: System, settings: SolveSettings) -> Result:
        try:
            with settings.off_the_clock():  # building its input and reading its output are ours
                _ = system.constraints
            answer = function(system)
            if isinstance(answer, Mapping):
                answer = Result(Status.FEASIBLE, answer)
            if isinstance(answer, Result) and not isinstance(
                answer.solution, dict | Solution | None
            ):
                answer.solution = dict(answer.solution.items())  # it may work when it is read
            with settings.off_the_clock():
                return _as_result(system, answer)
        except MemoryError:
            return Result(Status.MEMOUT, message="MemoryError")
        except (Exception, SystemExit) as error:
            return Result(Status.ERROR, message=describe(error))

    return solve


def describe(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:300]


def _as_result(system: System, answer: object) -> Result:
    if answer is None:
        return Result(Status.INFEASIBLE)
    if not isinstance(answer, Result):
        message = f"returned {excerpt(answer)}, not a mapping, None or a Result"
        return Result(Status.ERROR, message=message)
    solution = answer.solution
    if solution is None or (isinstance(solution, Solution) and solution.belongs_to(system)):
        return answer
    # In the order of the unknowns. Missing and foreign names stay as they are, to be judged.
    order = {name: solution[name] for name in system.unknowns if name in solution}
    answer.solution = {
        name: value if type(value) is int else exact(value)
        for name, value in (order | dict(solution.items())).items()
    }
    return answer


def _import_file(path: Path) -> ModuleType:
    name = f"fishburn_plugin_{path.stem}_{source_hash(path)}"
    if name in sys.modules:
        return sys.modules[name]
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    if str(path.parent) not in sys.path:  # for its neighbours, which it may import at any time
        sys.path.append(str(path.parent))
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    sys.path.append(str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))
