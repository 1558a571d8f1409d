"""Finding and killing the processes that a process has started.

Linux lists a process's children in /proc, which is far quicker than asking psutil.
"""

import ctypes
import os
import signal
from contextlib import suppress
from pathlib import Path

_PROC = Path("/proc")
_PR_SET_CHILD_SUBREAPER = 36


def adopt_orphans() -> None:
    """Have Linux make this process the parent of each descendant whose own parent ends."""
    with suppress(AttributeError):
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, ctypes.c_ulong(1))


def threads(pid: int) -> list[Path]:
    """Return the folder in /proc of each thread of a process, or [] if there are none."""
    try:
        return list(_PROC.joinpath(str(pid), "task").iterdir())
    except OSError:
        return []


def children(pid: int) -> list[int]:
    """Return the ids of a process's children, with those that have ended but were not awaited."""
    if not _PROC.joinpath("thread-self", "children").exists():
        return _children_by_psutil(pid)
    found = []
    for thread in threads(pid):
        with suppress(OSError):  # the thread may just have ended
            found += map(int, (thread / "children").read_bytes().split())
    return found


def has_children() -> bool:
    """Return whether this process has a child. That takes one system call where `waitid` exists."""
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    except AttributeError:
        return bool(children(os.getpid()))
    return True


def descendants(pid: int) -> list[int]:
    found = children(pid)
    for each in found:  # the list grows while it is read
        found += children(each)
    return found


def kill_with_descendants(pid: int) -> None:
    """Kill a process, its descendants, and the process group that it leads, if any.

    Neither of the last two covers the other. A descendant may have left the group, and a member of
    the group is no descendant once its parent has ended.
    """
    started = descendants(pid)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(pid, signal.SIGKILL)
    for each in (pid, *started):
        with suppress(ProcessLookupError, PermissionError):
            os.kill(each, signal.SIGKILL)


def _children_by_psutil(pid: int) -> list[int]:
    import psutil

    try:
        return [child.pid for child in psutil.Process(pid).children()]
    except psutil.Error:
        return []
