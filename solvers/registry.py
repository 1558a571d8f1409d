"""The solvers by name. A back end is imported only when it is used."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

from .model.errors import not_known
from .model.result import Result
from .model.system import System
from .request import Request

Solver = Callable[[System, Request], Result]

DEFAULT = "ordered"
SMTLIB_PREFIX = "smtlib:"
ALIASES = {"yices": SMTLIB_PREFIX + "yices-smt2"}


@dataclass(frozen=True)
class Entry:
    module: str
    packages: tuple[str, ...] = ("numba",)
    certifies: bool = False


SOLVERS = {
    "ordered": Entry("ordered", certifies=True),
    "worklist": Entry("worklist", certifies=True),
    "naive": Entry("naive", certifies=True),
    "two-sat": Entry("two_sat"),
    "bellman-ford": Entry("bellman_ford"),
    "cpsat": Entry("cpsat", ("ortools",)),
    "smt": Entry("smt", ("pysmt", "z3-solver")),
}


def is_plugin(name: str) -> bool:
    return ":" in name and not name.startswith(SMTLIB_PREFIX)


def validate(name: str) -> None:
    """Refuse a name that can be seen to be wrong without running anyone's code."""
    if name in SOLVERS:
        return
    if is_plugin(name):
        from .plugin import locate

        locate(name)
    elif name in ALIASES or name.startswith(SMTLIB_PREFIX):
        from .smt_binary import command_line

        command_line(_command(name))
    else:
        others = ["FILE.py:FUNCTION", "MODULE:FUNCTION", SMTLIB_PREFIX + "COMMAND"]
        raise not_known("solver", name, [*SOLVERS, *ALIASES, *others])


@cache
def _builtin(name: str) -> Solver:
    return import_module(f".{SOLVERS[name].module}", __package__).solve


def find(name: str) -> Solver:
    if name in SOLVERS:
        return _builtin(name)
    validate(name)
    if is_plugin(name):
        from .plugin import load

        return load(name)
    from .smt_binary import binary_solver

    return binary_solver(_command(name))


def version(name: str) -> str:
    """What identifies the code behind a name: a hash of its source, and its back ends' versions."""
    validate(name)
    if is_plugin(name):
        from .plugin import locate

        return source_hash(locate(name))
    ours = f"fishburn {package_version('fishburn')}+{source_hash(*_our_source())}"
    if name in SOLVERS:
        return ", ".join([ours, *(f"{p} {package_version(p)}" for p in SOLVERS[name].packages)])
    from .smt_binary import binary_version

    return f"{ours}, {binary_version(_command(name))}"


def package_version(package: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"


def source_hash(*paths: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:8]


def _our_source() -> list[Path]:
    here = Path(__file__).parent
    return sorted([*here.glob("*.py"), *here.glob("model/*.py"), *here.glob("ordered/*.py")])


def _command(name: str) -> str:
    return ALIASES.get(name, name).removeprefix(SMTLIB_PREFIX)
