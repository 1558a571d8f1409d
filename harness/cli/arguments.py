"""Declaring a command, and the arguments that several commands take."""

import argparse
import json
from collections.abc import Callable
from functools import partial
from typing import Any

from ...solvers import InputError, registry
from ...solvers.formats.table_of_formats import READ
from ...solvers.model.limits import positive_limit
from ...solvers.model.result import checked_goal

Options = argparse.Namespace

SYSTEM_HELP = f"a system ({', '.join(READ)}), perhaps gzipped; - for standard input"
_SOLVER_HELP = ", ".join(registry.known_names())


class _OfTheLastSolver(argparse.Action):
    """`--solver`, and the `--name`, `--option` and `--files` that follow it, as one table."""

    def __call__(self, parser: Any, options: Options, word: Any, flag: str | None = None) -> None:
        if flag == "--solver":
            options.solver = [*(options.solver or ()), {"use": word}]
            return
        if not options.solver:
            parser.error(f"{flag} belongs after the --solver that it is for")
        if flag == "--name":
            options.solver[-1]["name"] = word
            return
        if flag == "--files":
            options.solver[-1].setdefault("files", []).extend(word)
            return
        key, equals, text = word.partition("=")
        if not key or not equals:
            parser.error(f"--option {word!r}: expected KEY=VALUE")
        try:
            value = json.loads(text.lower() if text in ("True", "False") else text)
        except ValueError:
            value = text
        options.solver[-1].setdefault("options", {})[key] = value


class Arguments:
    """Declares the arguments of a command, or of a group in it, as the usage line shows them."""

    def __init__(self, parser: Any) -> None:
        self._parser = parser

    def __call__(self, usage: str, help: str, **more: Any) -> None:
        """`usage` is the flags or the name, and perhaps a placeholder: `"-o --out FILE"`.

        A placeholder in brackets marks a name that may be left out. With argparse's own
        `nargs="?"`, it could not follow an option.
        """
        first, *rest = usage.split()
        if placeholder := " ".join(word for word in rest if not word.startswith("-")):
            more["metavar"] = placeholder
        flags = [word for word in rest if word.startswith("-")]
        action = self._parser.add_argument(first, *flags, help=help, **more)
        if placeholder.startswith("["):
            action.required = False

    def group(self, title: str) -> "Arguments":
        return Arguments(self._parser.add_argument_group(title))

    def one_of(self) -> "Arguments":
        return Arguments(self._parser.add_mutually_exclusive_group(required=True))


def add_solvers(add: Arguments, how_many: str, named: bool = True) -> None:
    of_solver = partial(add, action=_OfTheLastSolver, dest="solver")
    of_solver("--solver S", f"{how_many}: {_SOLVER_HELP}")
    of_solver("--option KEY=VALUE", "an option for the --solver that stands before it")
    if named:
        of_solver("--name NAME", "what reports call the --solver that stands before it")
        of_solver(
            "--files PATH",
            "the files that hold that solver's code, so that a change to it is noticed",
            nargs="+",
        )


def solvers(options: Options) -> list[Any] | None:
    """As `bench` and `fuzz` take them."""
    given = []
    for table in map(dict, options.solver or ()):
        name = table.pop("name", None)
        given.append({name: table} if name else table if len(table) > 1 else table["use"])
    return given or None


def command(commands: Any, name: str, run: Callable[[Options], int], example: str) -> Arguments:
    """The first line of the function's docstring is the command's summary."""
    text = run.__doc__ or ""
    parser = commands.add_parser(
        name,
        help=text.partition("\n")[0],
        description=text,
        epilog=f"example: fishburn {name} {example}",
    )
    parser.set_defaults(run=run)
    return Arguments(parser)


def add_reading(add: Arguments) -> None:
    add("--values SET", "the values to use in place of the file's, such as 0,2,5 or 0..9")
    add("--shifts SET", "with --period: read a circuit, with these clock shifts")
    add("--period T", "the clock period of that circuit")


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
