"""The `fishburn` command. Commands parse arguments and print; the work is done elsewhere."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from ...solvers import InputError, InputWarning, registry
from . import bench, convert, fuzz, skew, solve
from .common import BAD_INPUT, NO_ANSWER

_EXIT_CODES = """exit codes:
  0  yes: feasible, verified, all agree
  1  no: infeasible, rejected, a wrong answer, a crashed solver, a regression
  2  bad input
  3  no answer"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could become ambiguous in a later release.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that `--values -2..2` is a value

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from ..environment import PACKAGES

        for package in PACKAGES:
            print(package, registry.package_version(package))
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="fishburn",
        description="Solve difference constraints over finite sets; prove and time the answers.",
        epilog=_EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show ours and the back ends'")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (solve, convert, bench, fuzz, skew):
        module.register(commands)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_: _say(f"warning: {message}")  # type: ignore
        try:
            options = parser.parse_args(arguments)
            code = options.run(options)
            sys.stdout.flush()
            return code
        except InputError as error:
            _say(f"fishburn: {error}")
            return BAD_INPUT
        except BrokenPipeError:  # as under `| head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except OSError as error:
            _say(f"fishburn: {error}")
            return BAD_INPUT
        except MemoryError:
            _say("fishburn: out of memory")
            return NO_ANSWER
        except KeyboardInterrupt:
            _say("fishburn: interrupted")
            return 130
        except Exception:  # Python would exit with 1, which here means "infeasible"
            import traceback

            traceback.print_exc()
            _say("fishburn: this is a bug in fishburn, and there is no answer")
            return NO_ANSWER


def _say(message: str) -> None:
    print(" ".join(message.splitlines()), file=sys.stderr)
