"""The error and the warning for bad input, and helpers for writing their messages.

A message starts with the place of the problem, such as a file and a line. Code that knows the
place wraps its work in `with at(place):`, so the code inside only has to state the cause.
"""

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
    """Input that was accepted, but may not mean what its author intended.

    It is issued through Python's `warnings`, so a filter can silence it or turn it into an error.
    The message says how the input was read.

    >>> import warnings
    >>> from fishburn.solvers import System
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", InputWarning)
    ...     system = System([("x", "y", 1)], values="[0, 9]")
    >>> print(caught[0].message)
    values: '[0, 9]': is read as two values; write {0, 9} for those, or 0..9 for the interval
    """


class _Place(NamedTuple):
    """What the enclosing `at` and `about` blocks say about the input that is being read."""

    prefix: str = ""  # the text that goes in front of a warning
    warned: set[str] | None = None  # the kinds of ambiguity reported so far; None outside any block
    trusted: bool = False  # whether warnings of ambiguity are turned off


_place: ContextVar[_Place] = ContextVar("place", default=_Place())  # noqa: B039


def warn(message: str) -> None:
    """Issue an InputWarning, with the places of the enclosing `at` and `about` blocks in front."""
    warnings.warn(printable(_place.get().prefix + message), InputWarning, stacklevel=3)


def warn_once(kind: str, message: str) -> None:
    """Warn of an ambiguity, unless the input is trusted or has had a warning of this `kind`.

    One input is everything that is read inside the outermost `at` or `about` block.
    """
    _, warned, trusted = _place.get()
    if not trusted and kind not in (warned or ()):
        if warned is not None:
            warned.add(kind)
        warn(message)


def printable(text: str) -> str:
    """Return the text with escapes for characters that could control a terminal or break a line."""
    if text.isprintable():
        return text
    spaced = text.replace("\t", " ").replace("\xa0", " ")
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in spaced)


def shown(name: object) -> str:
    """Return a name for use in a message. An empty or unprintable name becomes a JSON string."""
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
    """Return a number with its noun, as in "1 step" and "1,200 steps"."""
    return f"1 {thing}" if number == 1 else f"{number:,} {thing}s"


def listed(words: Sequence[str]) -> str:
    """Join words as in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


@contextmanager
def about(place: str = "", trusted: bool = False) -> Iterator[None]:
    """Put `place` in front of any warning that is issued inside the block.

    `trusted` turns off warnings of ambiguity, for text that fishburn itself wrote.
    """
    outer = _place.get()
    warned = set() if outer.warned is None else outer.warned
    prefix = f"{outer.prefix}{place}: " if place else outer.prefix
    token = _place.set(_Place(prefix, warned, trusted or outer.trusted))
    try:
        yield
    finally:
        _place.reset(token)


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of any InputError or warning that comes from inside the block."""
    try:
        with about(place):
            yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def not_known(
    kind: str, name: object, known: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> InputError:
    """Return the error for a name that is not among `known`. It lists them and suggests one.

    `kind` says what is named, such as "solver". `synonyms` maps other words to known names, so that
    "earliest" can lead to the suggestion "least".
    """
    names = list(known)
    meanings = {**(synonyms or {}), **{each: each for each in names}}
    close = difflib.get_close_matches(str(name).lower(), meanings, n=1)
    hint = f" (did you mean {meanings[close[0]]}?)" if close else ""
    return InputError(f"unknown {kind} {excerpt(name)}{hint}; known: {', '.join(names)}")
