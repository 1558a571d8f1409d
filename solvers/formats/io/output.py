"""Writes files so that a failed write leaves no partial file."""

import gzip
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, cast

from ...model.errors import InputError
from .decoding import PathLike


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """Open a temporary file that replaces `path` when the `with` block ends without an error.

    `-` is standard output. A name that ends in `.gz` is gzipped. A file that is replaced keeps its
    permissions. A pipe or a device cannot be replaced, so it is written directly.
    """
    if str(path) == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    special = Path(path).exists() and not Path(path).is_file()  # a pipe or a device
    target = Path(path if special else os.path.realpath(path))
    draft = target if special else _temporary_beside(target)
    try:
        with open(draft, "wb") as file:
            if target.is_file():
                shutil.copymode(target, draft)
            packed = str(path).lower().endswith(".gz")
            with gzip.GzipFile("", "wb", 6, file, mtime=0) if packed else nullcontext(file) as out:
                yield cast(IO[bytes], out)
        if not special:
            os.replace(draft, target)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        if not special and os.path.lexists(draft):
            draft.unlink()


def write_text(path: PathLike, pieces: Iterable[str] | str) -> None:
    """Write a string, or several in turn, as UTF-8. A failed write leaves no partial file."""
    with replacing(path) as file:
        for piece in [pieces] if isinstance(pieces, str) else pieces:
            file.write(piece.encode(errors="backslashreplace"))


def ensure_writable(path: PathLike) -> None:
    """Raise InputError if a file cannot be written. Call this before long work, to fail early."""
    target = Path(path)
    if str(path) != "-" and target.is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder")
    if str(path) != "-" and (target.is_file() or not target.exists()):
        try:
            (draft := _temporary_beside(target)).touch()
            draft.unlink()
        except OSError as error:
            raise unwritable(path, error) from None


def make_folder(path: Path) -> None:
    """Create a folder if it is missing, and raise InputError if files cannot be written in it."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        (draft := _temporary_beside(path / "probe")).touch()
        draft.unlink()
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: PathLike, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written: {error.strerror or error}")


def _temporary_beside(target: Path) -> Path:
    """Return a random, hidden name for a temporary file in the same folder as `target`."""
    return target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
