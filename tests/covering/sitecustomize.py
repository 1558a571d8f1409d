"""Lets `make coverage` see the lines that workers run. Python imports this file as it starts.

A worker is ended with SIGKILL, which would lose what it has recorded. So a process that is about to
be killed is first asked to save its record. One that hangs in native code cannot, and is killed
after a second as usual.
"""

import os
import select
import signal
from contextlib import suppress

import coverage

SAVE = signal.SIGWINCH  # a process that is not measured ignores this signal
PATIENCE_S = 1
kill_group = os.killpg


def save_and_die(*_):
    coverage.Coverage.current().save()
    os.kill(os.getpid(), signal.SIGKILL)


def kill_group_once_saved(pid, number):
    with suppress(OSError), open(os.pidfd_open(pid)) as process:
        os.kill(pid, SAVE)
        select.select([process], [], [], PATIENCE_S)  # it becomes readable when the process ends
    kill_group(pid, number)


os.register_at_fork(after_in_child=lambda: signal.signal(SAVE, save_and_die))
os.killpg = kill_group_once_saved
