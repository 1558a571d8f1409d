"""Builds a version of the user's solver in a checkout of its own, and identifies its code."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from ...solvers import InputError
from ...solvers.model.errors import excerpt
from ...solvers.plugins.failures import exit_status
from ...solvers.plugins.processes import kill_with_descendants
from ...solvers.registry import Choice
from ..isolation.parcel import pack
from ..isolation.worker import Worker
from ..suites.roster import Places, Roster, SolverLike, with_files_located, with_relative_paths
from ..versions.git import unbound_environment
from ..versions.solver_version import is_opaque
from ..versions.user_files import library_folders
from . import BuildError
from .repository import Commit, Repository, copy_commit, copy_working_tree

_OUTPUT_LINES = 40  # how much of a failed build's output is kept, from its end
_ELF = b"\x7fELF"  # the start of a compiled file on Linux


class BuiltSolver(NamedTuple):
    """A version that is ready to run."""

    checkout: Path
    solver: Choice
    code: str  # a hash that is equal for two versions only if they run the same code


class Builder:
    """Builds versions of one solver inside the folder `scratch`."""

    def __init__(self, solver: SolverLike, command: str | None, scratch: Path) -> None:
        self.repository = Repository()
        self.command = command or ""
        self._scratch = scratch
        choice, *others = _choices(solver)
        if others or callable(choice.use) or choice.is_built_in:
            raise InputError("give one solver of this repository, by a name such as mine.so:solve")
        self.solver = replace(choice, use=with_relative_paths(choice.name))

    def build(self, commit: Commit | None) -> BuiltSolver:
        """Build a commit, or with None the working tree. Raise BuildError if that fails."""
        checkout = Path(tempfile.mkdtemp(dir=self._scratch))
        folder, output = checkout / self.repository.prefix, []
        try:
            if commit is None:
                copy_working_tree(self.repository.top, checkout)
            else:
                copy_commit(self.repository.top, commit.id, checkout)
            folder.mkdir(parents=True, exist_ok=True)
            code, output = _run(self.command, folder)
            if code:
                raise InputError(f"{excerpt(self.command)} failed: {exit_status(code)}")
            solver = replace(with_files_located(self.solver, Places(folder)), folder=str(folder))
            loaded = self._loaded_files(solver, checkout)
        except InputError as error:
            lines = [str(error), *(f"  | {line}" for line in output)]
            raise BuildError("\n".join(lines).replace(f"{checkout}/", "")) from None
        return BuiltSolver(checkout, solver, _code(checkout, None if is_opaque(solver) else loaded))

    def remove_all_but(self, kept: Iterable[BuiltSolver]) -> None:
        for checkout in set(self._scratch.iterdir()) - {each.checkout for each in kept}:
            shutil.rmtree(checkout, ignore_errors=True)

    def _loaded_files(self, solver: Choice, checkout: Path) -> set[Path]:
        """Load a solver, and return the checkout's files that it consists of.

        Raise InputError if its code comes from elsewhere, since all versions would then be equal.
        """
        with Worker(pack(solver)) as worker:
            worker.start()
        own = {path for path in worker.files if path.is_relative_to(checkout)}
        for path in sorted(worker.files - own):
            is_installed = any(map(path.is_relative_to, library_folders()))
            if path.is_relative_to(self.repository.top) and not is_installed:
                name = path.relative_to(self.repository.top)
                raise InputError(f"the solver would use your working tree's {name}, not its own")
        if not own and not is_opaque(solver):
            raise InputError(f"{self.solver.name} is not loaded from the repository")
        return own


@contextmanager
def builder_of(solver: SolverLike, command: str | None) -> Iterator[Builder]:
    """Yield a builder, and remove all its checkouts afterwards."""
    with tempfile.TemporaryDirectory(prefix="fishburn-", ignore_cleanup_errors=True) as scratch:
        yield Builder(solver, command, Path(scratch).resolve())


def _choices(solver: SolverLike) -> list[Choice]:
    """Return the solvers that a user gave, with relative paths in their `files`."""
    roster = Roster()
    roster.add(solver)
    here = f"{Path.cwd()}/"
    return [
        replace(each, files=tuple(file.removeprefix(here) for file in each.files))
        for each in roster.solvers.values()
    ]


def _run(command: str, folder: Path) -> tuple[int, list[str]]:
    """Run a shell command, and return its exit code and the last lines of its output."""
    include = {"FISHBURN_INCLUDE": str(files("fishburn.solvers") / "plugins")}
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        process = subprocess.Popen(
            command,
            shell=True,
            cwd=folder,
            env=unbound_environment() | include,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            process.wait()
        except BaseException:
            kill_with_descendants(process.pid)
            process.wait()
            raise
        log.seek(0)
        return process.returncode, log.read().splitlines()[-_OUTPUT_LINES:]


def _code(checkout: Path, loaded: set[Path] | None) -> str:
    """Return a hash of the files that a solver loads, or with None of all the checkout's files.

    A solver may read or import more when it is called. So a file also counts if one that counts
    might ask for it. If it never does, the only cost is that equal versions are timed. A file that
    is read without any such mention is missed, unless the user lists it in `files`.
    """
    every = (path.relative_to(checkout) for path in checkout.rglob("*") if path.is_file())
    left = {x: _mentions_of(x) for x in every if not {".git", "__pycache__"} & set(x.parts)}
    counted = list(left) if loaded is None else [path.relative_to(checkout) for path in loaded]
    hashes = []
    while counted:
        left = {path: left[path] for path in left.keys() - counted}
        words = set().union(*left.values())
        found = set()
        for path in counted:
            data = _stripped(checkout / path).replace(bytes(checkout), b"")
            hashes.append(hashlib.sha256(bytes(path) + b"\0" + data).digest())
            found |= {word for word in words - found if word in data}
        # Python can compute the name of any module, so all of them count.
        has_python = any(path.suffix == ".py" for path in counted)
        modules = (".py", ".so") if has_python else ()
        counted = [path for path in left if left[path] & found or path.suffix in modules]
    return hashlib.sha256(b"".join(sorted(hashes))).hexdigest()


def _mentions_of(path: Path) -> set[bytes]:
    """Return the words with which code could ask for a file.

    Those are its name, the names of its folders, and its ending at the end of a string, as in
    "*.txt".
    """
    endings = [path.suffix + end for end in "\"'\0"] if path.suffix else []
    return set(map(os.fsencode, (*path.parts, *endings)))


def _stripped(path: Path) -> bytes:
    """Return a file's bytes, but for the debugging data and the id that differ with each build."""
    data = path.read_bytes()
    if data.startswith(_ELF):
        with tempfile.TemporaryDirectory() as folder, suppress(OSError):
            plain = Path(folder, "plain")
            options = ["--strip-debug", "--remove-section=.note.gnu.build-id"]
            stripping = subprocess.run(["objcopy", *options, path, plain], capture_output=True)
            if stripping.returncode == 0:
                return plain.read_bytes()
    return data
