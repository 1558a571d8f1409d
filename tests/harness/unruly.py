"""Solvers that misbehave from 7 unknowns up, and leave traces in the working folder."""

import ctypes
import multiprocessing
import os
import subprocess
import sys
import time
from pathlib import Path

from clocks import hang
from my_solver import solve


def note(name, value):
    with open(name, "a") as file:
        print(value, file=file)


def hangs(system):
    if system.n >= 7:
        child = subprocess.Popen(
            [sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True
        )
        note("pids", f"{os.getpid()} {child.pid}")
        hang(ctypes.PyDLL(None).sleep)  # native code that holds the interpreter's lock
    return solve(system)


def hogs(system):
    hoard = []
    while system.n >= 7 and len(hoard) < 200:
        hoard.append(b"x" * 10**7)
    return solve(system)


def crashes(system):
    return os._exit(7) if system.n >= 7 else solve(system)


def raises(system):
    if system.n >= 7:
        raise OSError(f"cannot open {Path.cwd() / 'licence'}")
    return solve(system)


def waits_for_a_gate(system):
    """Notes each call. Sizes from 9 wait for the file `gate`."""
    if system.n >= 7:
        note("calls", f"{system.n} {os.getpid()}")
        time.sleep(0.03)  # long enough to be called only once
    while system.n >= 9 and not Path("gate").exists():
        time.sleep(0.02)
    return solve(system)


def marks(system):
    assert not hasattr(system, "mark")
    system.mark = system.constraints
    return solve(system)


def keeps_a_pool(system):
    with multiprocessing.get_context("fork").Pool(8):
        time.sleep(0.5 * (system.n >= 7))
        return solve(system)


def shouts(system):
    raise ValueError("\x1b[31mred\0")
