"""Long lists in answers that a person reads."""


def cut_short(lines: list[str], shown: int) -> list[str]:
    if len(lines) <= shown:
        return lines
    return [*lines[:shown], f"  ... {len(lines) - shown:,} more; --json lists all"]
