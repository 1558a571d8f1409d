"""Builds the one part of a regular expression that some versions of Python need help with."""


def any_number_of(pattern: str) -> str:
    """Return a pattern that repeats `pattern` as often as it can, and never gives a repeat back.

    This is a possessive group, which needs no memory for backtracking, however long the text is.

    If a repeat fails halfway, Python 3.11.2 goes on from there, and not from the end of the last
    whole repeat. It does go back before it tries another alternative, so the group ends in one that
    always fails. A possessive repeat of a single character, such as `[0-9]++`, needs no such help.
    """
    return f"(?:{pattern}|(?!))*+"
