"""Reading what an SMT-LIB 2 program prints: a sequence of responses, each an S-expression.

The standard allows `success` after any command, comments, line breaks anywhere, and strings that
hold any text. The word `unsat` may thus appear inside an error message, for example. So the output
is split into responses first, and only a whole response counts as a verdict.
"""

import re
from collections.abc import Iterator

_STRING = r'"(?:[^"]|"")*+"?'
# `_LIST` matches lists nested up to three deep, as in a model with a negative number: ((x (- 3))).
_INSIDE = rf'[^()"]++|{_STRING}'
_LIST = rf"\((?:{_INSIDE}|\((?:{_INSIDE}|\((?:{_INSIDE})*+\))*+\))*+\)"
_RESPONSE = re.compile(rf'{_LIST}|{_STRING}|[^\s][^\n(";]*|;')
# `_COMMENT` matches strings too, so that a semicolon inside a string starts no comment.
_COMMENT = re.compile(rf"({_STRING})|;[^\n]*")
# The groups of `_VALUE` are the name of one of our variables, a minus sign if any, and the value.
_VALUE = re.compile(r"\(\s*\|?([dp]\d+|zero)\|?\s+(\(\s*-\s*|-)?(\d+|true|false)")


def responses(output: str) -> Iterator[str]:
    """Yield each response except `success`. A line of plain text counts as one response."""
    if ";" in output:
        output = _COMMENT.sub(r"\1", output)
    for match in _RESPONSE.finditer(output):
        if (response := match[0].strip()) != "success":
            yield response


def is_refusal(response: str) -> bool:
    """Return whether a response says that a command was not carried out."""
    return response == "unsupported" or bool(re.match(r"\(\s*error\b", response))


def values_in(output: str) -> dict[str, int]:
    """Return the value of each variable in a response to `get-value`. True is 1 and false is 0."""
    values = {}
    for name, minus, word in _VALUE.findall(output):
        size = int(word == "true") if word.isalpha() else int(word)
        values[name] = -size if minus else size
    return values
