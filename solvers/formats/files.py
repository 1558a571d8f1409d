"""Reading and writing systems, with the format chosen by extension or by content."""

from collections.abc import Iterable, Iterator

from ..model import limits
from ..model.errors import InputError, at, not_known
from ..model.inputs.set_text import Values, number_set
from ..model.system import System, columns_of
from . import constraint_table, dc, npz, sch, sdtp, smtlib
from .circuit_kinds import circuit_kind
from .io.decoding import PathLike, decode, extension, label, read_bytes
from .io.output import ensure_writable, replacing, write_text
from .syntax.names import warn_of_twins

_PARSERS = {
    ".dc": dc.parse,
    ".csv": constraint_table.parse,
    ".tsv": constraint_table.parse,
    ".sch": sch.parse,
    ".json": sdtp.parse,
}
_PICTURES = (".png", ".svg", ".pdf")
_WRITTEN = (".dc", ".csv", ".npz", ".smt2")


def read(path: PathLike, values: Values | None = None) -> System:
    """Read a `.dc`, CSV, `.npz`, `.sch` or `.json` file, or standard input for `-`.

    `values` takes the place of the file's own shared set.
    """
    with at("values"):
        given = None if values is None else number_set(values)
    with at(label(path)):
        kind = extension(path)
        data = read_bytes(path, in_lines=kind != ".json")
        if kind == ".npz" or (kind not in _PARSERS and data.startswith(b"PK") and b".npy" in data):
            return npz.parse(data, given)
        text = decode(data, in_lines=not data[:1000].lstrip().startswith(b"{"))
        del data
        try:
            by_name = kind in _PARSERS and (kind != ".json" or text.lstrip()[:1] in "{[")
            system = _PARSERS[kind if by_name else _by_content(text)](text, given)
        except InputError:
            if circuit_kind(text[: 2**16]):
                raise InputError(
                    "is a circuit: use skew, or give bench or convert --shifts and --period"
                ) from None
            raise
        if not text.isascii():
            warn_of_twins(system.unknowns)
    return system


def write(system: System, path: PathLike) -> None:
    """Write `.dc`, `.csv`, `.npz` or `.smt2`, gzipped if the name ends in `.gz`."""
    columns, kind = columns_of(system), output_format(path)
    if kind == ".npz":
        with replacing(path) as file:
            npz.write(columns, file)
    else:
        module = {".dc": dc, ".csv": constraint_table, ".smt2": smtlib}[kind]
        pieces = module.render(columns)
        write_text(path, pieces if module is smtlib else readable(pieces, path))


def output_format(path: PathLike) -> str:
    """The format that `write` would use, once it is clear that it can."""
    kind = ".dc" if str(path) == "-" else extension(path)
    if kind not in _WRITTEN:
        raise InputError(f"{path}: {not_known('output format', kind, _WRITTEN)}")
    ensure_writable(path)
    return kind


def picture_format(path: PathLike) -> str:
    """The format of a picture, once it is clear that it can be written."""
    if extension(path) not in _PICTURES:
        raise InputError(f"{path}: {not_known('picture format', extension(path), _PICTURES)}")
    ensure_writable(path)
    return extension(path)[1:]


def readable(pieces: Iterable[str], path: PathLike) -> Iterator[str]:
    """Stops at a text that `read` would refuse. Each piece is whole lines."""
    size = lines = 0
    for piece in pieces:
        size += len(piece) if piece.isascii() else len(piece.encode(errors="backslashreplace"))
        lines += piece.count("\n")
        most = limits.LINE_LENGTH
        long = len(piece) > most and max(map(len, piece.split("\n"))) > most
        if long or size > limits.TEXT_BYTES or lines > limits.LINES:
            what = "a set or a name is too long for a line" if long else "the system is too large"
            raise InputError(f"{path}: as text, {what} to be read back; write .npz")
        yield piece


def _by_content(text: str) -> str:
    if sdtp.looks_like(text):
        return ".json"
    if constraint_table.columns_in(text):
        return ".csv"
    return ".sch" if sch.looks_like(text) else ".dc"
