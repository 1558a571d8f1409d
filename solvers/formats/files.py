"""Reads and writes systems, and chooses the format by a file's extension or content."""

import re
from collections.abc import Iterable, Iterator

from ..model import limits
from ..model.errors import InputError, at, not_known
from ..model.inputs.set_text import Values, number_set
from ..model.system import System, columns_of
from . import dc
from .circuit_kinds import circuit_kind
from .io.decoding import PathLike, decode, extension, label, read_bytes
from .io.output import ensure_writable, replacing, write_text
from .syntax.names import warn_of_lookalikes
from .table_of_formats import FORMATS, NOT_READ, READ, WRITTEN, Format

_PICTURES = (".png", ".svg", ".pdf")
_NO_FORMAT = (
    f"the file seems to be in none of the formats that fishburn reads: {', '.join(READ)}; "
    "for a graph, write a .gr file with a line 'a FROM TO LENGTH' for each edge"
)


def read(path: PathLike, values: Values | None = None) -> System:
    """Read a system from a file.

    Args:
        path: A file in any format of docs/formats.md, perhaps gzipped, or `-` for standard input.
            The extension decides the format. If it names no known format, the content decides.
        values: A set that replaces the one that the file's unknowns share, such as `range(10)` or
            `"0..9"`. By default the sets come from the file. In a `.dc` or CSV file, an unknown
            with a set of its own keeps that set.

    Returns:
        The system. Text that could be meant in two ways also gives an `InputWarning`.

    Raises:
        InputError: The file cannot be read, an unknown has no set, or `values` is given for a
            `.json` or `.npz` file whose unknowns have their own sets. The message names the
            place and the cause.

    >>> read("examples/small.dc").constraints
    (('x', 'y', -1), ('y', 'z', 3), ('z', 'x', 4))
    >>> read("examples/small.dc", values=range(10)).k
    10
    """
    with at("values"):
        given = None if values is None else number_set(values)
    with at(label(path)):
        suffix = extension(path)
        data = read_bytes(path, in_lines=suffix != ".json")
        by_extension = FORMATS[suffix] if suffix in READ else None
        # A binary format, which is one with `save`, is parsed before any decoding.
        for each in [by_extension] if by_extension else FORMATS.values():
            if each.save and each.parse and (by_extension or each.looks_like(data)):
                return each.parse(data, given)
        text = decode(data)
        del data  # Free the bytes, since the file may be large.
        if suffix == ".json" and not _may_be_json(text):
            by_extension = None
        recognised = by_extension or _by_content(text)
        try:
            parse = (recognised or FORMATS[".dc"]).parse
            assert parse is not None
            system = parse(text, given)
        except InputError as error:
            # If the file is of a kind that `read` does not take, say so in place of the parser's
            # error.
            if circuit_kind(text[: 2**16]):
                raise InputError(
                    "is a circuit, not a system: use the command skew, "
                    "or pass --shifts and --period to bench or convert"
                ) from None
            for ending, (name, start) in NOT_READ.items():
                if suffix == ending or (start and re.match(start, text[:4000])):
                    raise InputError(
                        f"is in the {name} format, which fishburn does not read; "
                        f"it reads {', '.join(READ)}"
                    ) from None
            if not recognised and text.strip() and not dc.looks_like(text):
                raise InputError(f"{error}; {_NO_FORMAT}") from None
            raise
        if not text.isascii():
            warn_of_lookalikes(system.unknowns)
    return system


def write(system: System, path: PathLike) -> None:
    """Write a system to a file. A failed write leaves no partial file.

    Args:
        system: The system to write. The names of its unknowns are stored as text, except that
            `.npz` keeps the numbers 0 to n - 1 of a system made from arrays.
        path: A name that ends in `.dc`, `.csv`, `.npz` or `.smt2`, perhaps followed by `.gz`; or
            `-` to print the `.dc` form.

    Raises:
        InputError: The extension is not one of these, the file cannot be written, two unknowns
            have the same text, or a `.dc` or `.csv` file would be too large to be read back.

    >>> system = System([("x", "y", -3)], range(10))
    >>> write(system, "system.csv")
    >>> read("system.csv") == system
    True
    """
    columns = columns_of(system)
    chosen = FORMATS[output_format(path)]
    if chosen.save is not None:
        with replacing(path) as file:
            chosen.save(columns, file)
    elif chosen.render is not None:
        pieces = chosen.render(columns)
        write_text(path, within_read_limits(pieces, path) if chosen.parse else pieces)


def output_format(path: PathLike) -> str:
    """Return the extension of the format that `write` would use, such as `".dc"`.

    Raise InputError if that format is not written, or if the file cannot be written.
    """
    kind = ".dc" if str(path) == "-" else extension(path)
    if kind not in WRITTEN:
        raise InputError(f"{path}: {not_known('output format', kind, WRITTEN)}")
    ensure_writable(path)
    return kind


def picture_format(path: PathLike) -> str:
    """Return `"png"`, `"svg"` or `"pdf"`, according to the extension.

    Raise InputError for any other extension, or if the file cannot be written.
    """
    if extension(path) not in _PICTURES:
        raise InputError(f"{path}: {not_known('picture format', extension(path), _PICTURES)}")
    ensure_writable(path)
    return extension(path)[1:]


def within_read_limits(pieces: Iterable[str], path: PathLike) -> Iterator[str]:
    """Yield the pieces of a text, and raise InputError once it is too large for `read`.

    Each piece must consist of whole lines. `path` is only for the message.
    """
    size = lines = 0
    for piece in pieces:
        size += len(piece) if piece.isascii() else len(piece.encode(errors="backslashreplace"))
        lines += piece.count("\n")
        most = limits.LINE_LENGTH
        has_long_line = len(piece) > most and max(map(len, piece.split("\n"))) > most
        if has_long_line or size > limits.TEXT_BYTES or lines > limits.LINES:
            what = (
                "a set or a name is too long for a line"
                if has_long_line
                else "the system is too large"
            )
            raise InputError(f"{path}: as text, {what} to be read back; write .npz")
        yield piece


def _may_be_json(text: str) -> bool:
    """Return whether the text of a `.json` file should go to the JSON parser.

    It should if it is empty, starts like JSON, or has `{` at the start of an early line. The last
    test is for a comment above the JSON, so that the error names the right cause. The format of
    any other text is recognised by its content.
    """
    return text.lstrip()[:1] in "{[" or bool(re.search(r"^[ \t]*\{", text[:1000], re.MULTILINE))


def _by_content(text: str) -> Format | None:
    """Return the first text format that recognises the text, or None."""
    texts = (each for each in FORMATS.values() if each.parse and not each.save)
    return next((each for each in texts if each.looks_like(text)), None)
