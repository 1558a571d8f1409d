"""Declaring a command, and the arguments that several commands take."""

import argparse
import json
from collections.abc import Callable
from functools import partial
from typing import Any

from ...solvers import InputError, registry
from ...solvers.model.limits import positive_limit
from ...solvers.model.result import checked_goal

Options = argparse.Namespace

_SOLVER_HELP = ", ".join(registry.known_names())


class _OfTheLastSolver(argparse.Action):
    """`--solver`, and the `--name` and `--option` that follow it, as one table."""

    def __call__(self, parser: Any, options: Options, word: Any, flag: str | None = None) -> None:
        if flag == "--solver":
            options.solver = [*(options.solver or ()), {"use": word}]
            return
        if not options.solver:
            parser.error(f"{flag} belongs after the --solver that it is for")
        if flag == "--name":
            options.solver[-1]["name"] = word
            return
        key, equals, text = word.partition("=")
        if not key or not equals:
            parser.error(f"--option {word!r}: expected KEY=VALUE")
        try:
            value = json.loads(text.lower() if text in ("True", "False") else text)
        except ValueError:
            value = text
        options.solver[-1].setdefault("options", {})[key] = value


def add_solvers(parser: Any, how_many: str, named: bool = True) -> None:
    add = partial(parser.add_argument, action=_OfTheLastSolver, dest="solver")
    add("--solver", metavar="S", help=f"{how_many}: {_SOLVER_HELP}")
    add("--option", metavar="KEY=VALUE", help="an option for the solver before it")
    if named:
        add("--name", metavar="NAME", help="the label of the solver before it")


def solvers(options: Options) -> list[Any] | None:
    """As `bench` and `fuzz` take them."""
    given = []
    for table in map(dict, options.solver or ()):
        name = table.pop("name", None)
        given.append({name: table} if name else table if "options" in table else table["use"])
    return given or None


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
            return positive_limit("it", kind(text), whole=kind is int)
        except ValueError:
            wanted = "whole number" if kind is int else "number"
            raise argparse.ArgumentTypeError(f"{text!r} is not a positive {wanted}") from None

    return parse


def goal(word: str) -> str:
    try:
        return checked_goal(word)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
