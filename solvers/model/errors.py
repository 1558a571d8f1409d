"""The one error and the one warning that bad input gives."""

import difflib
import json
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class InputError(ValueError):
    """Bad input. The message is one line that names the place, the value and the cause.

    >>> from fishburn.solvers import System
    >>> try:
    ...     System([("x", "y", 1)])
    ... except InputError as error:
    ...     print(error)
    no values are given for 'x'
    """


class InputWarning(UserWarning):
    """Input that was read, but that its author should look at."""


class _Place(NamedTuple):
    prefix: str = ""
    said: set[str] | None = None  # the kinds of doubt raised about this input so far
    trusted: bool = False


_place: ContextVar[_Place] = ContextVar("place", default=_Place())  # noqa: B039


def warn(message: str) -> None:
    """The message gets the place that `at` and `about` have named."""
    warnings.warn(printable(_place.get().prefix + message), InputWarning, stacklevel=3)


def doubt(kind: str, message: str) -> None:
    """Warn of text that could be meant in two ways, once for each kind in one input."""
    _, said, trusted = _place.get()
    if not trusted and kind not in (said or ()):
        if said is not None:
            said.add(kind)
        warn(message)


def printable(text: str) -> str:
    """With escapes in place of the characters that could steer a terminal or break a line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c in "\t\xa0" else ascii(c)[1:-1] for c in text)


def shown(name: object) -> str:
    """A name in a sentence: as it is, or as a JSON string if that could not be seen."""
    text = str(name)
    return text if text and text.isprintable() else json.dumps(text)


def excerpt(value: object, width: int = 60) -> str:
    """Quote a value for a message, on one line and cut to a readable length."""
    if isinstance(value, str):
        return repr(value if len(value) <= width else value[:width] + "...")
    try:
        text = " ".join(repr(value).split())
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "a very long number"
    return text if len(text) <= width else text[:width] + "..."


def counted(number: int, thing: str) -> str:
    return f"1 {thing}" if number == 1 else f"{number:,} {thing}s"


def listed(words: Sequence[str]) -> str:
    """Join words as in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


@contextmanager
def about(place: str = "", trusted: bool = False) -> Iterator[None]:
    """Put `place` in front of any warning inside. There are no doubts about `trusted` text."""
    outer = _place.get()
    said = set() if outer.said is None else outer.said
    prefix = f"{outer.prefix}{place}: " if place else outer.prefix
    token = _place.set(_Place(prefix, said, trusted or outer.trusted))
    try:
        yield
    finally:
        _place.reset(token)


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of any InputError or warning inside."""
    try:
        with about(place):
            yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def not_known(
    kind: str, name: object, known: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> InputError:
    """The error for a misspelt name, which lists the known ones."""
    names = list(known)
    meanings = {**(synonyms or {}), **{each: each for each in names}}
    close = difflib.get_close_matches(str(name).lower(), meanings, n=1)
    hint = f" (did you mean {meanings[close[0]]}?)" if close else ""
    return InputError(f"unknown {kind} {excerpt(name)}{hint}; known: {', '.join(names)}")
