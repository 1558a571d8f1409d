"""Ends a worker and all that it started. Run as a script, it does so when its input closes.

The harness holds the other end of that input, so not even `kill -9` leaves a worker behind. A
signal handler in the worker could not do this: none runs inside native code.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress


def end_worker(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):  # some may have left the group
            with suppress(psutil.Error):
                child.kill()
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(pid, signal.SIGKILL)


if __name__ == "__main__":
    sys.stdin.buffer.read()
    end_worker(int(sys.argv[1]))
    shutil.rmtree(sys.argv[2], ignore_errors=True)
