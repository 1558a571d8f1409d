"""A synthesised design: its files, and how OpenSTA loads them."""

import codecs
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ...formats.io.decoding import GZIP_SIGNATURE, PathLike, extension
from ...model.errors import InputError, at, excerpt
from .process import OpenSta, started
from .verilog import Verilog, for_opensta

Paths = PathLike | Iterable[PathLike]

_LAST_LINES, _LONGEST_OUTPUT = 5, 500  # how much to quote of what a failing script has printed


@dataclass(frozen=True)
class Design:
    """A gate-level design: the files that OpenSTA must load to time it.

    Make one with `read_design`, and pass it to any of the `schedule_` functions. It holds only the
    files' paths. Each call of such a function starts OpenSTA, which reads the files again.

    Attributes:
        name: The path that was given to `read_design`. Messages about the design start with it.

    >>> design = read_design(
    ...     "examples/design/netlist.v",
    ...     liberty="examples/design/cells.lib",
    ...     constraints="examples/design/design.sdc",
    ... )
    >>> design
    Design(name='examples/design/netlist.v')
    """

    name: str
    _commands: tuple[tuple[str, ...], ...] = field(repr=False)  # the Tcl that loads the design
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
    """Collect the files of a gate-level design, so that a `schedule_` function can time it.

    Timing a design needs OpenSTA's command `sta` on the PATH. See also docs/clock-skew.md.

    Args:
        path: A Verilog netlist, or a `.tcl` script that loads the design into OpenSTA. Use a script
            for corners, SDF or parasitics.
        liberty: The cell libraries, as one file or a list. A netlist needs at least one. A script
            takes none, since it must read its own.
        constraints: The SDC files, as one file or a list. A netlist needs one that creates its
            clock. With a script they are optional, and are read after the script.
        top: The name of a netlist's top module. By default it is the only module that no other
            module instantiates.
        clock: The name of the clock to schedule. By default it is the design's only clock, not
            counting generated and virtual clocks.
        progress: A function to call with a line of text after each round of the search, such as
            `print`. By default nothing is reported.

    Returns:
        A `Design`. OpenSTA is not started until you ask for a schedule, so an error inside a file
        is usually raised only then.

    Raises:
        InputError: A file is missing, a netlist lacks `liberty` or `constraints`, a script is
            gzipped or in UTF-16, a script is given `liberty` or `top`, or the top module cannot be
            determined.

    >>> from fishburn.solvers.clock import schedule_shifts
    >>> design = read_design(
    ...     "examples/design/netlist.v",
    ...     liberty="examples/design/cells.lib",
    ...     constraints="examples/design/design.sdc",
    ... )
    >>> found = schedule_shifts(design, "0..0.6 step 0.2")
    >>> print(f"{float(found.zero_skew_period):.1f} -> {float(found.period):.1f} {found.unit}")
    1.8 -> 1.2 ns
    >>> found.schedule
    {'decode': Fraction(3, 5), 'execute': 0, 'fetch': 0}
    """
    (source,), libraries, sdc = map(_existing, (path, liberty, constraints))
    with at(str(path)):
        if extension(path) == ".tcl":
            if libraries or top:
                raise InputError(
                    "is a script, which must read its own libraries and link its design"
                )
            _require_plain_script(source)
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
    """Start a new OpenSTA, load the design into it, and yield it.

    If `netlist` is given, OpenSTA reads that Verilog text in place of the design's Verilog files,
    and stops once it has linked the design.
    """
    with started() as sta:
        if netlist is not None:
            (path := sta.scratch / "edited.v").write_bytes(netlist)
            sta.ask("set", "fishburn::other_netlist", path)
        for command in design._commands:
            before = len(sta.warnings)
            for _, status in sta.ask(*command):  # the only row that it can report is its exit
                if status != "0":
                    printed = excerpt(" | ".join(sta.output[-_LAST_LINES:]), _LONGEST_OUTPUT)
                    after = f", after printing {printed}" if sta.output else ""
                    raise InputError(f"the script ends with exit {status}{after}")
            # Drop a library's warnings: libraries hold many constructs that OpenSTA does not know.
            if command[0] == "read_liberty":
                del sta.warnings[before:]
            if netlist is not None and command[0] in ("source", "link_design"):
                break
        yield sta


def progress_of(design: Design) -> Callable[[str], object]:
    return design._progress


def _existing(given: Paths) -> list[str]:
    """Return the absolute paths of the files. Raise InputError if one is missing."""
    paths = [given] if isinstance(given, str | os.PathLike) else list(given)
    for path in paths:
        if not Path(path).is_file():
            raise InputError(f"{path}: cannot be read: there is no such file")
    return [os.path.abspath(path) for path in paths]


def _require_plain_script(path: str) -> None:
    """Raise InputError for a script that Tcl cannot read as it is.

    A gzipped netlist, library or SDC file is unpacked into a scratch folder. We cannot do that
    with a script, because the script may look for the design's files in its own folder.
    """
    with open(path, "rb") as file:
        start = file.read(2)
    if start == GZIP_SIGNATURE:
        raise InputError("is a gzipped script, which OpenSTA cannot run; unpack it first")
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        raise InputError("is a script in UTF-16, which OpenSTA cannot run; save it as UTF-8")


def _top_module(path: str) -> str:
    """Return the name of the only module in the file that no other module instantiates."""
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
    return for_opensta(tops[0])
