"""A synthesised design: its files, and how OpenSTA loads them."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ...formats.io.decoding import PathLike, extension
from ...model.errors import InputError, at
from .process import OpenSta, started
from .verilog import Verilog

Paths = PathLike | Sequence[PathLike]


@dataclass(frozen=True)
class Design:
    """A gate-level design, as `read_design` gives it. `name` is the path that it was given.

    Each question about it starts OpenSTA, which reads its files anew.
    """

    name: str
    _commands: tuple[tuple[str, ...], ...] = field(repr=False)
    _clock: str | None = field(repr=False)
    _progress: Callable[[str], object] = field(repr=False)


def read_design(
    path: PathLike,
    *,
    liberty: Paths = (),
    constraints: Paths = (),
    top: str | None = None,
    clock: str | None = None,
    progress: Callable[[str], object] | None = None,
) -> Design:
    """Name the files of a gate-level design, for the `schedule_` functions to time with OpenSTA.

    docs/clock-skew.md has examples.

    Args:
        path: A Verilog netlist, or a `.tcl` script that loads the design into OpenSTA.
        liberty: For a netlist, its cell libraries: one file or a list.
        constraints: Its SDC files: one or a list. A netlist needs one that creates its clock.
        top: The top module. By default it is the one that no other module holds.
        clock: The clock to schedule, which must be named if there are several.
        progress: A function that is called with a line about each round of the search.

    Returns:
        A `Design`. OpenSTA is not started until you ask for a schedule.

    Raises:
        InputError: A file is missing, or the top module cannot be told.
    """
    (source,), libraries, sdc = map(_existing, (path, liberty, constraints))
    with at(str(path)):
        if extension(path) == ".tcl":
            if libraries or top:
                raise InputError(
                    "is a script, which must read its own libraries and link its design"
                )
            commands = [("source", source)]
        elif not libraries or not sdc:
            raise InputError("a netlist needs --liberty, and --constraints that create its clock")
        else:
            commands = [("read_liberty", library) for library in libraries]
            commands += [("read_verilog", source), ("link_design", top or _top_module(source))]
    commands += [("read_sdc", each) for each in sdc]
    return Design(str(path), tuple(commands), clock, progress or (lambda line: None))


@contextmanager
def loaded(design: Design, netlist: bytes | None = None) -> Iterator[OpenSta]:
    """Load a design into a new OpenSTA. A `netlist` is read in place of its Verilog files."""
    with started() as sta:
        if netlist is not None:
            (path := sta.scratch / "edited.v").write_bytes(netlist)
            sta.ask("set", "fishburn::other_netlist", path)
        for command in design._commands:
            before = len(sta.warnings)
            sta.ask(*command)
            if command[0] == "read_liberty":  # libraries are full of what OpenSTA does not know
                del sta.warnings[before:]
        yield sta


def progress_of(design: Design) -> Callable[[str], object]:
    return design._progress


def _existing(given: Paths) -> list[str]:
    paths = [given] if isinstance(given, str | os.PathLike) else list(given)
    for path in paths:
        if not Path(path).is_file():
            raise InputError(f"{path}: cannot be read: there is no such file")
    return [os.path.abspath(path) for path in paths]


def _top_module(path: str) -> str:
    verilog = Verilog([path])
    tops = list(verilog.modules)
    if len(tops) > 1:
        tops = [name for name in tops if name not in verilog.uses]
    if len(tops) != 1:
        raise InputError(
            f"its top module may be {', '.join(tops[:8])}: name it with --top"
            if tops
            else "has no Verilog module"
        )
    return tops[0]
