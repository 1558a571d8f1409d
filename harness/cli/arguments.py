"""Declaring a command, and the arguments that several commands take."""

import argparse
import math
from collections.abc import Callable
from typing import Any

from ...solvers import InputError
from ...solvers.internals import checked_goal, registry

Options = argparse.Namespace

SOLVER_HELP = (
    f"{', '.join([*registry.SOLVERS, *registry.ALIASES])}, your own as FILE.py:FUNCTION or "
    "MODULE:FUNCTION, or smtlib:COMMAND"
)


def command(commands: Any, name: str, run: Callable[[Options], int], example: str) -> Any:
    """The first line of the function's docstring is the command's summary."""
    text = run.__doc__ or ""
    parser = commands.add_parser(
        name,
        help=text.partition("\n")[0],
        description=text,
        epilog=f"example: fishburn {name} {example}",
    )
    parser.set_defaults(run=run)
    return parser


def add_reading(parser: Any) -> None:
    add = parser.add_argument
    add("--values", metavar="SET", help="such as 0,2,5 or 0..9; replaces the file's 'values:'")
    add("--shifts", metavar="SET", help="with --period: read a circuit, with these clock shifts")
    add("--period", metavar="T", help="the clock period of that circuit")


def reading(options: Options) -> dict[str, Any]:
    return {"values": options.values, "shifts": options.shifts, "period": options.period}


def positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not 0 < value < 1e9:
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a positive {'whole ' * (kind is int)}number"
            )
        return value

    return parse


def goal(word: str) -> str:
    try:
        return checked_goal(word)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
