"""Kills a worker and every process that it started."""

import os
import signal
from contextlib import suppress

import psutil

from .memory import descendants


def kill_with_descendants(pid: int) -> None:
    # Killing the process group is not enough, since a descendant may have left the group.
    for child in descendants(pid):
        with suppress(psutil.Error):
            child.kill()
    for kill in (os.killpg, os.kill):  # a worker that has just been forked has no group yet
        with suppress(ProcessLookupError, PermissionError):
            kill(pid, signal.SIGKILL)
