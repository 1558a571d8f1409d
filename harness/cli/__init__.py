"""The `fishburn` command. Commands parse arguments and print; the work is done elsewhere."""

import argparse
import os
import re
import sys
import traceback
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from ...solvers import InputError, InputWarning
from ...solvers.model.errors import printable
from ..commits import BuildError
from ..versions.hashes import PACKAGES, package_version
from .exit_codes import BAD_INPUT, EXIT_CODES_HELP, NO_ANSWER

# Each module with the commands that it defines. Only the module that is needed is imported, so
# that `fishburn solve` need not wait for Hypothesis or pandas.
_COMMANDS = {
    "solve": ("solve",),
    "check": ("check",),
    "convert": ("generate", "convert"),
    "bench": ("bench", "report"),
    "compare": ("compare",),
    "commits": ("gate", "history"),
    "fuzz": ("fuzz", "c-header"),
    "worst": ("worst",),
    "skew": ("skew", "sta-script"),
}


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises InputError for a mistake, in place of exiting."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could become ambiguous in a later release.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that `--values -2..2` is a value

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        for package in PACKAGES:
            print(package, package_version(package))
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code. The arguments default to those of the process."""
    parser = _Parser(
        prog="fishburn",
        description="Solve difference constraints over finite sets; prove and time the answers.",
        epilog=EXIT_CODES_HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--version",
        action=_Version,
        nargs=0,
        help="show the versions of fishburn and of the libraries that it solves with",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    arguments = sys.argv[1:] if arguments is None else arguments
    needed = [module for module, names in _COMMANDS.items() if set(arguments[:1]) & set(names)]
    for module in needed or _COMMANDS:  # the overall --help lists them all
        import_module(f".{module}", __name__).register(commands)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = _print_warning
        try:
            options = parser.parse_args(arguments)
            code = options.run(options)
            sys.stdout.flush()
            return code
        except BuildError as error:
            for line in f"fishburn: {error}".split("\n"):
                _print_to_stderr(line)
            return BAD_INPUT
        except InputError as error:
            _print_to_stderr(f"fishburn: {error}")
            return BAD_INPUT
        except BrokenPipeError:  # the reader has stopped, as `| head` does
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except OSError as error:
            _print_to_stderr(f"fishburn: {error}")
            return BAD_INPUT
        except MemoryError:
            _print_to_stderr("fishburn: out of memory")
            return NO_ANSWER
        except KeyboardInterrupt:
            _print_to_stderr("fishburn: interrupted")
            return 130
        except Exception:  # Python would exit with 1, which here means "infeasible"
            traceback.print_exc()
            _print_to_stderr("fishburn: this is a bug in fishburn, and there is no answer")
            return NO_ANSWER


def _print_to_stderr(message: str) -> None:
    print(printable(message), file=sys.stderr)


def _print_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _print_to_stderr(f"warning: {message}")
