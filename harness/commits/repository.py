"""Reads commits from the user's repository, and copies them into folders of our own.

A copy is a small repository that borrows the user's objects, so that a build can ask git about it.
Unlike a worktree it leaves no entry in the user's repository, even if we are killed.
"""

import os
import shutil
from pathlib import Path
from typing import NamedTuple

from ...solvers import InputError
from ...solvers.formats.io.output import write_text
from ...solvers.model.errors import at, excerpt, printable
from ..versions.git import git

_SUBMODULE = "160000"  # the mode of a submodule in a tree
_LONG_AGO_S = 10 * 365 * 86_400
_DEEPEN = "run `git fetch --unshallow`, or give actions/checkout `fetch-depth: 0`"


class Commit(NamedTuple):
    id: str
    subject: str


class Repository:
    """The repository around the working folder. `prefix` leads from its `top` to that folder."""

    def __init__(self) -> None:
        try:
            self.top = Path(git(Path(), "rev-parse", "--show-toplevel"))
        except InputError as error:
            raise InputError(
                f"{Path.cwd()}: is not in a git repository that can be read; run this command "
                f"inside your solver's repository ({error})"
            ) from None
        self.prefix = git(Path(), "rev-parse", "--show-prefix")
        self.is_shallow = git(self.top, "rev-parse", "--is-shallow-repository") == "true"

    def commit(self, revision: str) -> Commit:
        """Return the commit that a revision names. Raise InputError if there is none."""
        try:
            found = git(self.top, "rev-parse", "--verify", "--end-of-options", revision)
            return self._log("--max-count=1", f"{found}^{{commit}}")[0]
        except (InputError, IndexError):
            remedy = "name a branch, a tag or a commit, such as origin/main, or fetch it first"
            if self.is_shallow:
                remedy = f"this clone is shallow, and may lack it; {_DEEPEN}"
            raise InputError(f"unknown revision {excerpt(revision)}: {remedy}") from None

    def commits(self, revisions: str) -> list[Commit]:
        """Return A and the first-parent commits from there to B, given `A..B`."""
        start, dots, end = revisions.partition("..")
        if not start or not dots or end.startswith("."):
            raise InputError(f"revisions must be a range like v1..main, not {excerpt(revisions)}")
        first, last = self.commit(start), self.commit(end or "HEAD")
        if not self.leads_to(first, last):
            remedy = _DEEPEN if self.is_shallow else "put the older revision first"
            raise InputError(f"{start} is not an ancestor of {end or 'HEAD'}: {remedy}")
        # Git's two options cannot be combined: it then finds nothing if A lies on a merged branch.
        span = f"{first.id}..{last.id}"
        descendants = set(self._log("--ancestry-path", span))
        main_line = self._log("--first-parent", "--reverse", span)
        return [first, *(each for each in main_line if each in descendants)]

    def leads_to(self, older: Commit, newer: Commit) -> bool:
        return not git(self.top, "rev-list", "--max-count=1", f"{newer.id}..{older.id}", "--")

    def trailers(self, key: str, base: Commit) -> list[str]:
        """Return the values of a trailer, in the commits that HEAD has and `base` lacks."""
        layout = f"--format=%(trailers:key={key},valueonly,unfold)"
        text = git(self.top, "log", "--no-show-signature", layout, f"{base.id}..HEAD", "--")
        return [line.strip() for line in text.split("\n") if line.strip()]

    def _log(self, *words: str) -> list[Commit]:
        text = git(self.top, "log", "--no-show-signature", "-z", "--format=%H %s", *words, "--")
        lines = (line.partition(" ") for line in text.split("\0") if line)
        return [Commit(name, printable(subject)) for name, _, subject in lines]


def hide_from_git(folder: Path) -> None:
    """Keep a folder that we chose out of the user's `git status`, and out of later checkouts."""
    write_text(folder / ".gitignore", "*\n")


def copy_commit(source: Path, commit: str, target: Path) -> None:
    """Write a commit's files into a new folder, with each submodule that `source` has."""
    index = _start_repository(source, commit, target)
    git(source, f"--work-tree={target}", "read-tree", "--reset", "-u", commit, index=index)
    for line in git(source, "ls-tree", "-r", "-z", commit).split("\0"):
        if line.startswith(_SUBMODULE):
            head, _, path = line.partition("\t")
            if (source / path / ".git").exists():
                with at(f"submodule {path}"):
                    copy_commit(source / path, head.split()[-1], target / path)


def copy_working_tree(source: Path, target: Path) -> None:
    """Copy the files that git does not ignore, as they are now, into a new folder.

    Untracked files are made to look old. They may be products of the user's own builds, with other
    flags, and `make` then builds them anew.
    """
    tracked = git(source, "ls-files", "-z").split("\0")
    untracked = git(source, "ls-files", "-z", "--others", "--exclude-standard").split("\0")
    index = _start_repository(source, git(source, "rev-parse", "HEAD"), target)
    git(source, "read-tree", "HEAD", index=index)
    for names, age_s in ((set(tracked), 0), (untracked, _LONG_AGO_S)):
        for name in filter(None, names):
            original, copy = source / name, target / name
            if original.is_symlink() or original.is_file():
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(original, copy, follow_symlinks=False)
                modified = max(original.lstat().st_mtime - age_s, 0)
                os.utime(copy, (modified, modified), follow_symlinks=False)
            elif not age_s and (original / ".git").exists():  # a submodule
                copy_working_tree(original, copy)


def _start_repository(source: Path, commit: str, target: Path) -> Path:
    """Make `target` a repository that stands at a commit of `source`. Return its index's path."""
    hashes = git(source, "rev-parse", "--show-object-format")
    git(source, "init", "--quiet", "--template=", f"--object-format={hashes}", target)
    objects, shallow = (
        source / git(source, "rev-parse", "--git-path", name) for name in ("objects", "shallow")
    )
    (target / ".git/objects/info/alternates").write_bytes(bytes(objects.resolve()))
    if shallow.exists():
        shutil.copy(shallow, target / ".git")
    git(target, "update-ref", "--no-deref", "HEAD", commit)
    return target / ".git/index"
