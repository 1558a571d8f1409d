"""The one error and the one warning that bad input gives."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message is one line that names the place, the value and the cause."""


class InputWarning(UserWarning):
    """Input that was read, but that its author should look at."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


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
    return f"{number:,} {thing}{'s' * (number != 1)}"


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def not_known(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, which lists the known ones."""
    names = list(known)
    close = difflib.get_close_matches(str(name), names, n=1)
    hint = f" (did you mean {close[0]}?)" if close else ""
    return InputError(f"unknown {kind} {excerpt(name)}{hint}; known: {', '.join(names)}")
