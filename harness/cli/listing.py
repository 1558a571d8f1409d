"""Answers that a person reads."""

from collections.abc import Iterable

from ...solvers.model.errors import printable


def print_lines(lines: Iterable[str]) -> None:
    """Nothing that came from a file or a solver can steer the terminal."""
    print("\n".join(map(printable, lines)))


def cut_short(lines: list[str], shown: int) -> list[str]:
    if len(lines) <= shown:
        return lines
    return [*lines[:shown], f"  ... {len(lines) - shown:,} more; --json lists all"]
