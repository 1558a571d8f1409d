"""Running OpenSTA as a child process, and sending it one command at a time.

OpenSTA exits with status 0 even after an error, so its output is searched for errors, which are
raised as InputError. `driver/serving.tcl` is the other end of the conversation.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...model.errors import InputError
from ...plugins.child import Child
from ..outputs.tcl import tcl_word
from .driver import driver_script


class OpenSta:
    """A running OpenSTA. `scratch` is its temporary folder, and `warnings` holds its warnings.

    `output` has the other lines that the latest command printed.
    """

    def __init__(self, child: Child, scratch: Path) -> None:
        self._child, self.scratch = child, scratch
        self.warnings: list[str] = []
        self.output: list[str] = []

    def ask(self, *words: object) -> list[list[str]]:
        """Run one Tcl command, and return the rows of fields that it reports with `fishburn::say`.

        Each word is quoted, so Tcl substitutes nothing in it. Raise InputError if OpenSTA prints an
        error or exits.
        """
        command = " ".join(tcl_word(str(word)) for word in words) + "\n"
        output = self._child.exchange(command.encode(), lambda out: out.endswith(b"\n@@end\n"))
        rows, errors = [], []
        self.output = []
        for line in output.decode(errors="replace").split("\n"):
            if line == "@@end":
                if errors:
                    raise InputError(f"OpenSTA: {errors[0]}")
                return rows
            if line.startswith("@@\t"):
                rows.append([cell for cell in line.split("\t")[1:] if line != "@@\t"])
            elif message := re.match(r"(Error|Warning)(?: [0-9]+)?: (.*)", line):
                (errors if message[1] == "Error" else self.warnings).append(
                    message[2].replace(f"{self.scratch}/", "")
                )
            elif line.strip():
                self.output.append(line.strip())
        cause = [*errors, *self.output[-1:], "it printed nothing"][0]
        raise InputError(f"OpenSTA ended with status {self._child.exit_code}: {cause}")

    def read_sdc(self, text: str) -> None:
        self._read("read_sdc", "schedule.sdc", text)

    def source(self, text: str) -> None:
        self._read("source", "eco.tcl", text)

    def _read(self, command: str, name: str, text: str) -> None:
        """Write `text` to the file `name`, and run `command` on it. Even a warning is an error."""
        (path := self.scratch / name).write_text(text, "utf-8")
        before = len(self.warnings)
        self.ask(command, path)
        if warnings := self.warnings[before:]:  # for example, that a pin does not exist
            raise InputError(f"OpenSTA cannot apply the schedule: {warnings[0]}")


@contextmanager
def started() -> Iterator[OpenSta]:
    """Start an OpenSTA that runs our driver script, and yield it. It has no design loaded."""
    if (program := shutil.which("sta")) is None:
        raise InputError(
            "a synthesised design needs OpenSTA, and its command sta is not on the PATH: "
            "on Debian or Ubuntu, run 'sudo apt-get install opensta'"
        )
    with tempfile.TemporaryDirectory() as scratch:
        (driver := Path(scratch, "driver.tcl")).write_text(driver_script())
        words = [program, "-no_splash", "-no_init", "-exit", str(driver)]
        settings = {"LC_ALL": "C.UTF-8", "FISHBURN_SCRATCH": scratch}
        with Child(words, environment=settings, merge_errors=True) as child:
            yield OpenSta(child, Path(scratch))
