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
from ..defaults import FEATURES
from ..isolation.limits import FUZZING

Options = argparse.Namespace

SYSTEM_HELP = (
    f"the system's file ({', '.join(READ)}), which may be gzipped, or - for standard input"
)
_SOLVER_HELP = ", ".join(registry.known_names())


class _SolverArgument(argparse.Action):
    """Collects each `--solver` into a dict, with the `--name`, `--option` and `--files` after it.

    An option's value is read as JSON where it can be, so `3` is a number and `lifo` is text.
    """

    def __call__(self, parser: Any, options: Options, word: Any, flag: str | None = None) -> None:
        if flag in ("--solver", "--against"):
            options.solver = [*(options.solver or ()), {"use": word}]
            options.flags = [*getattr(options, "flags", ()), flag]  # the flag that named each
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
        """Declare one argument. `usage` has its flags or name and a placeholder: `-o --out FILE`.

        A placeholder in brackets marks a positional argument that may be left out. We avoid
        argparse's own `nargs="?"` for that, because such an argument cannot follow an option.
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
        """Return a group of arguments of which the user must give exactly one."""
        return Arguments(self._parser.add_mutually_exclusive_group(required=True))


def add_solvers(add: Arguments, purpose: str, named: bool = True, against: str = "") -> None:
    """Declare `--solver` and `--option`, and with `named` also `--name` and `--files`.

    `against` is the help for `--against`, if the command has that.
    """
    add_to_solver = partial(add, action=_SolverArgument, dest="solver")
    add_to_solver("--solver SOLVER", f"{purpose}. It is one of: {_SOLVER_HELP}")
    if against:
        add_to_solver("--against SOLVER", against)
    add_to_solver("--option KEY=VALUE", "pass an option to the --solver that stands before it")
    if named:
        add_to_solver("--name NAME", "the name to show for the --solver that stands before it")
        add_to_solver(
            "--files PATH",
            "further files that the --solver before it depends on; its results are not reused "
            "once they change",
            nargs="+",
        )


def solvers(options: Options) -> list[Any] | None:
    """Return the given solvers in the form that `bench` and `fuzz` take, or None."""
    given = []
    for table in map(dict, options.solver or ()):
        if name := table.pop("name", None):
            given.append({name: table})
        else:
            given.append(table if len(table) > 1 else table["use"])
    return given or None


def command(commands: Any, name: str, run: Callable[[Options], int], example: str) -> Arguments:
    """Declare a command that calls `run`, and return the object that declares its arguments.

    The docstring of `run` is the command's help, and its first line is the summary.
    """
    text = run.__doc__ or ""
    parser = commands.add_parser(
        name,
        help=text.partition("\n")[0],
        description=text,
        epilog=f"example: fishburn {name} {example}",
    )
    parser.set_defaults(run=run)
    return Arguments(parser)


def add_search(
    add: Arguments,
    seconds: int,
    examples: str,
    over_the_limit: str,
    features: tuple[str, ...] = FEATURES,
) -> None:
    """Declare the options that `fuzz` and `worst` share. `examples` says what is counted."""
    add(
        "--seconds S",
        f"the seconds to search for (default: {seconds}, or no limit with --examples)",
        type=positive(float),
    )
    add("--examples N", f"stop after N {examples}", type=positive(int))
    add("--seed S", "the random seed (default: 0)", type=int, default=0)
    add_without(add, features)
    add(
        "--timeout S",
        f"the seconds that each call may take; {over_the_limit} (default: 5)",
        type=positive(float),
        default=FUZZING.timeout,
    )
    add(
        "--memory MB",
        "the megabytes that each call may add to its process (default: 2048)",
        type=positive(int),
        default=FUZZING.memory,
    )


def add_without(add: Arguments, features: tuple[str, ...]) -> None:
    add(
        "--without",
        "leave out a kind of system that your solver does not support; repeat it for several",
        choices=features,
        action="append",
        default=[],
    )


def search(options: Options, seconds: int, features: tuple[str, ...] = FEATURES) -> dict[str, Any]:
    """Return the options of `add_search` as keyword arguments for `fuzz` or `worst`."""
    given = {key: getattr(options, key) for key in ("examples", "seed", "timeout", "memory")}
    given["seconds"] = options.seconds or (None if options.examples else seconds)
    return given | {name.replace("-", "_"): name not in options.without for name in features}


def add_measure(add: Arguments) -> None:
    add(
        "--measure",
        "the cost to compare: wall for wall-clock time; cpu for processor time, which other "
        "programs on the machine disturb far less; work; or memory (default: the result "
        "folder's, or wall)",
        choices=("wall", "cpu", "work", "memory"),
    )


def add_reading(add: Arguments) -> None:
    """Declare the options that say how to read a system's file."""
    add("--values SET", "use this set in place of the file's `values:`, such as 0,2,5 or 0..9")
    add("--shifts SET", "read the file as a circuit with these clock shifts; needs --period")
    add("--period T", "the clock period of that circuit")


def reading(options: Options) -> dict[str, Any]:
    """Return the options of `add_reading` as keyword arguments for `read_instance`."""
    return {"values": options.values, "shifts": options.shifts, "period": options.period}


def positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    """Return an argparse type that accepts only a positive int or a positive float."""

    def parse(text: str) -> float:
        try:
            return positive_limit("it", kind(text), whole=kind is int)
        except ValueError:
            wanted = "whole number" if kind is int else "number"
            raise argparse.ArgumentTypeError(f"{text!r} is not a positive {wanted}") from None

    return parse


def goal(word: str) -> str:
    """Accept only the name of a goal, as an argparse type."""
    try:
        return checked_goal(word)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
