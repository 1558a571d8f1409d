"""One OpenSTA process, asked one command at a time. Its errors are ours, though it would exit 0."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...model.errors import InputError
from ...plugins.child import Child
from ..tcl import tcl_word
from .driver import driver_script


class OpenSta:
    def __init__(self, child: Child, scratch: Path) -> None:
        self._child, self.scratch = child, scratch
        self.warnings: list[str] = []

    def ask(self, *words: object) -> list[list[str]]:
        """Run one command, whose words are taken as text, and return the rows that it reports."""
        command = " ".join(tcl_word(str(word)) for word in words) + "\n"
        said = self._child.exchange(command.encode(), lambda out: out.endswith(b"\n@@end\n"))
        rows, errors, last = [], [], ""
        for line in said.decode(errors="replace").split("\n"):
            if line == "@@end":
                if errors:
                    raise InputError(f"OpenSTA: {errors[0]}")
                return rows
            if line.startswith("@@\t"):
                rows.append([cell for cell in line.split("\t")[1:] if line != "@@\t"])
            elif said := re.match(r"(Error|Warning)(?: [0-9]+)?: (.*)", line):
                (errors if said[1] == "Error" else self.warnings).append(
                    said[2].replace(f"{self.scratch}/", "")
                )
            last = line or last
        raise InputError(f"OpenSTA ended with status {self._child.exit_code}: {[*errors, last][0]}")

    def read_sdc(self, text: str) -> None:
        self._read("read_sdc", "schedule.sdc", text)

    def source(self, text: str) -> None:
        self._read("source", "eco.tcl", text)

    def _read(self, command: str, name: str, text: str) -> None:
        """Run a file that we wrote, about which even a warning is an error."""
        (path := self.scratch / name).write_text(text, "utf-8")
        before = len(self.warnings)
        self.ask(command, path)
        for warning in self.warnings[before:]:  # such as that a pin does not exist
            raise InputError(f"OpenSTA cannot apply the schedule: {warning}")


@contextmanager
def started() -> Iterator[OpenSta]:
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
