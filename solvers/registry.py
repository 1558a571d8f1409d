"""The solvers by name. A back end is imported only when it is used."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

from .model.errors import not_known
from .model.solver import Solver
from .plugins.functions import load, locate
from .plugins.versions import package_version, source_hash
from .smt.program import command_line, program_solver, program_version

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
    "smt": Entry("smt.z3_session", ("pysmt", "z3-solver")),
}


def is_plugin(name: str) -> bool:
    return ":" in name and not name.startswith(SMTLIB_PREFIX)


def validate(name: str) -> None:
    """Refuse a name that can be seen to be wrong without running anyone's code."""
    if name in SOLVERS:
        return
    if is_plugin(name):
        locate(name)
    elif name in ALIASES or name.startswith(SMTLIB_PREFIX):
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
        return load(name)
    return program_solver(_command(name))


def version(name: str) -> str:
    """What identifies the code behind a name: a hash of its source, and its back ends' versions."""
    validate(name)
    if is_plugin(name):
        return source_hash(locate(name))
    ours = f"fishburn {package_version('fishburn')}+{source_hash(*_our_source())}"
    if name in SOLVERS:
        return ", ".join([ours, *(f"{p} {package_version(p)}" for p in SOLVERS[name].packages)])
    return f"{ours}, {program_version(_command(name))}"


def _our_source() -> list[Path]:
    here = Path(__file__).parent
    folders = (".", "model", "kernels", "ordered", "smt")
    return sorted(path for folder in folders for path in (here / folder).glob("*.py"))


def _command(name: str) -> str:
    return ALIASES.get(name, name).removeprefix(SMTLIB_PREFIX)
