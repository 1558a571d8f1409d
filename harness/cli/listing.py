"""Answers that a person reads."""

from collections.abc import Iterable

from ...solvers.model.errors import printable
from ...solvers.model.result import Citation


def print_lines(lines: Iterable[str]) -> None:
    """Nothing that came from a file or a solver can steer the terminal."""
    print("\n".join(map(printable, lines)))


def cut_short(lines: list[str], shown: int) -> list[str]:
    if len(lines) <= shown:
        return lines
    return [*lines[:shown], f"  ... {len(lines) - shown:,} more; --json lists all"]


def citation_as_text(citation: Citation, width: int = 10**9) -> str:
    line, text, reading = citation
    text = text if len(text) <= width else text[:width] + "..."
    return f"  {f'line {line}: ' if line else ''}{text}" + (
        f"  (read as {reading})" if reading else ""
    )


def citation_as_json(citation: Citation) -> dict[str, object]:
    record: dict[str, object] = {"line": citation.line, "constraint": citation.constraint}
    return record | {"read_as": citation.read_as} if citation.read_as else record
