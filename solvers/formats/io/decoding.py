"""Opens, unpacks and decodes the files that fishburn reads, within the limits on their size.

The module also has the helpers that the text readers share, for format versions and for errors that
cite a line.
"""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np

from ...model import limits
from ...model.errors import InputError, excerpt, warn

PathLike = str | os.PathLike[str]

GZIP_SIGNATURE = b"\x1f\x8b"  # the first two bytes of a gzipped file
_CHUNK = 2**24  # bytes
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Characters of zero width, which are dropped: a byte-order mark, a zero-width space, a word joiner,
# and the two marks of writing direction.
_INVISIBLE = ("\ufeff", "\u200b", "\u2060", "\u200e", "\u200f")


def label(path: PathLike) -> str:
    """Return the name by which messages refer to a file."""
    return "standard input" if str(path) == "-" else str(path)


def extension(path: PathLike) -> str:
    """Return the extension in lower case, ignoring `.gz`: `a.CSV.gz` gives `.csv`."""
    return Path(str(path).lower().removesuffix(".gz")).suffix


def read_bytes(path: PathLike, in_lines: bool = True) -> bytes:
    """Return the bytes of a file, or of standard input for `-`, unpacked if they are gzipped.

    `read_text` explains `in_lines`.
    """
    try:
        if str(path) == "-":
            return _unpacked(sys.stdin.buffer, in_lines)
        with open(path, "rb") as file:
            return _unpacked(file, in_lines)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged: {error}") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def starts_like_json(data: bytes) -> bool:
    """Return whether a file starts with a brace. Such a file may well be one huge line."""
    return data[:1000].lstrip().startswith(b"{")


def decode(data: bytes, in_lines: bool = True) -> str:
    """Detect the encoding of the bytes, decode them, and turn every line end into a newline.

    Raise InputError for binary data or a web page. If `in_lines` is true, also raise it for too
    many lines or for too long a line, unless the text is JSON.
    """
    encoding = next(
        (encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)), None
    )
    head = data[:4096]
    # UTF-16 without a byte-order mark is recognised by a zero in most of its odd or even bytes.
    for zeros, others, order in ((head[1::2], head[::2], "le"), (head[::2], head[1::2], "be")):
        if (
            encoding is None
            and zeros.count(0) > 0.6 * len(zeros)
            and others.count(0) < 0.1 * len(others)
        ):
            encoding = f"utf-16-{order}"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise InputError(f"is not valid {encoding.upper()}: see byte {error.start}") from None
        text = _decode_code_page(data, error.start)
    _refuse_binary(data if encoding in (None, "utf-8") else text.encode())

    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for character in _INVISIBLE:
            text = text.replace(character, "")
        text = text.replace("\u2028", "\n").replace("\x85", "\n")
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    if in_lines and not starts_like_json(data):
        _refuse_oversized(text)
    if re.match(r"\s*<(!doctype|html|\?xml|head|body)", text[:1000], re.IGNORECASE):
        raise InputError("is a web page, probably saved in place of a download")
    return text


def read_text(path: PathLike, in_lines: bool = True) -> str:
    """Return the text of a file, or of standard input for `-`.

    Pass `in_lines=False` for JSON, which may be one huge line. The limits on lines then do not
    apply, and the file may be as large as an `.npz` archive.
    """
    return decode(read_bytes(path, in_lines), in_lines)


def written_by_fishburn(text: str) -> bool:
    """Return whether the text ends in a version comment, such as `# fishburn format 1`.

    A file that fishburn wrote has only one meaning, so the readers omit most warnings about text
    that could be meant in two ways.
    """
    return bool(re.search(r"^#\s*fishburn format [0-9]+[,;\s]*\Z", text[-200:], re.MULTILINE))


def statements(text: str, continuing: str = "\\") -> Iterator[tuple[int, str]]:
    """Yield (number of its first line, statement) for each statement, without `#` comments.

    A statement continues on the next line if its line ends in one of the characters of
    `continuing`. A backslash at the end of a line is dropped, and no space is put in its place.
    """
    parts: list[str] = []
    for number, whole in enumerate([*text.split("\n"), ""], 1):
        line = whole.partition("#")[0].rstrip()
        parts.append(line.removesuffix("\\"))
        if not line or line[-1] not in continuing:
            if statement := "".join(parts).strip():
                yield number - len(parts) + 1, statement
            parts.clear()


def on_line(number: int, text: str, cause: object) -> InputError:
    """Return an error that gives the line's number, an excerpt of its text, and the cause."""
    return InputError(f"line {number}, {excerpt(text.strip())}: {cause}")


def check_version(found: object, known: int) -> None:
    """Raise InputError unless `found` is a format version from 1 to `known`."""
    if type(found) is not int or found < 1:
        raise InputError(f"{excerpt(found)} is not a format version")
    if found > known:
        raise InputError(f"has format {found}, and this fishburn reads up to {known}: upgrade it")


def version_line(version: int) -> str:
    return f"# fishburn format {version}\n"


def check_version_comment(comment: str, known: int) -> None:
    """Raise InputError if the comment is like `# fishburn format 3` and its version is unknown."""
    if match := re.fullmatch(r"#\s*fishburn format ([0-9]{1,9})\s*", comment, re.IGNORECASE):
        check_version(int(match[1]), known)


def _unpacked(file: IO[bytes], in_lines: bool) -> bytes:
    """Read a whole file within the limit on size, and unpack it if it is gzipped."""
    size = 0
    if file.seekable():
        start = file.tell()
        size = file.seek(0, os.SEEK_END) - file.seek(start)
    whole = 0 < size <= limits.TEXT_BYTES
    data = file.read(size) if whole else b"".join(_within_limit(file, in_lines))
    if not data.startswith(GZIP_SIGNATURE):
        return data
    # Measure the unpacked data first without keeping it, so that refusing it takes no memory.
    for _ in _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), in_lines):
        pass
    return gzip.decompress(data)


def _within_limit(stream: IO[bytes] | gzip.GzipFile, in_lines: bool) -> Iterator[bytes]:
    """Yield a stream's chunks, and raise InputError once the data or one line is too long.

    A zip archive, or a file that is not `in_lines`, has the larger limit on size and none on lines.
    JSON has none on lines either.
    """
    size = since_line_end = 0
    is_archive = is_one_line = not in_lines
    while chunk := stream.read(_CHUNK):
        if not size:
            is_archive = is_archive or chunk.startswith(b"PK\x03\x04")
            is_one_line = is_archive or starts_like_json(chunk)
        size += len(chunk)
        if size > (most := limits.ARRAY_BYTES if is_archive else limits.TEXT_BYTES):
            raise InputError(f"holds more than the limit of {most // 2**20:,} MB, unpacked")
        since_line_end += len(chunk)
        if is_one_line or b"\n" in chunk or b"\r" in chunk:
            since_line_end = 0
        # No encoding needs more than 4 bytes for a character.
        if since_line_end > 4 * limits.LINE_LENGTH:
            raise _line_too_long("a line")
        yield chunk


def _decode_code_page(data: bytes, offset: int) -> str:
    """Decode bytes that are not UTF-8, as FISHBURN_ENCODING says or else as Windows-1252.

    `offset` is the position of the first byte that is not valid UTF-8.
    """
    _refuse_binary(data)
    line = data.count(b"\n", 0, offset) + 1
    if stated := os.environ.get("FISHBURN_ENCODING"):
        try:
            return data.decode(stated)
        except (LookupError, ValueError) as error:
            raise InputError(f"cannot be read with FISHBURN_ENCODING={stated}: {error}") from None
    # The UTF-8 bytes of a sign such as `≤` or a letter such as `é` show that encodings are mixed.
    if re.search(rb"\xe2[\x80-\x89][\x80-\xbf]|\xc3[\x80-\xbf]", data):
        raise InputError(f"line {line} is not UTF-8, though other text is: save it all as UTF-8")
    warn(
        f"line {line} is not UTF-8, so the file is read as Windows-1252; "
        "FISHBURN_ENCODING can name another code page"
    )
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        # Latin-1 accepts every byte. But it reads 0x85 as a line end, where Windows-1252 has `…`.
        return data.decode("latin-1").replace("\x85", "…")


def _refuse_binary(data: bytes) -> None:
    """Raise InputError if the bytes hold a control character that text does not have.

    Text may have white space (9 to 13) and the end-of-file mark (26).
    """
    for start in range(0, len(data), 2**18):
        codes = np.frombuffer(data, np.uint8)[start : start + 2**18]
        if (control := (codes < 32) & (codes - np.uint8(9) > 4) & (codes != 26)).any():
            place = start + int(control.argmax())
            line = data.count(b"\n", 0, place) + 1
            # These are the signatures of `.xlsx` (a zip archive) and `.xls` files.
            spreadsheet = data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
            hint = (
                "save a spreadsheet as CSV"
                if spreadsheet
                else f"line {line} has byte {data[place]}"
            )
            raise InputError(f"is a binary file, not text: {hint}")


def _refuse_oversized(text: str) -> None:
    """Raise InputError if the text has too many lines, or a line that is too long."""
    if len(text) > limits.LINES and text.count("\n") > limits.LINES:
        raise InputError(f"has more than the limit of {limits.LINES:,} lines")
    start = 0
    while len(text) - start > limits.LINE_LENGTH:
        end = text.rfind("\n", start, start + limits.LINE_LENGTH + 1)
        if end < 0:
            raise _line_too_long(f"line {text.count(chr(10), 0, start) + 1}")
        start = end + 1


def _line_too_long(which: str) -> InputError:
    return InputError(f"{which} is longer than the limit of {limits.LINE_LENGTH:,} characters")
