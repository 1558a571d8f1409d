"""Measures resident memory, in bytes.

The figures come from Linux's /proc. Where that is missing, psutil's nearest figures are used.
"""

import ctypes
import gc
import mmap
import os
import re
from collections.abc import Iterator
from contextlib import suppress

import psutil

from ...solvers.plugins.processes import descendants, has_children

_COUNTER = re.compile(rb"\n(VmHWM|RssFile|Private_Dirty|Pss_Anon|Pss_Shmem):\s+([0-9]+)")


def own() -> int:
    """Return the bytes that this process holds, without its children."""
    pages = _read("self/statm").split()
    return int(pages[1]) * mmap.PAGESIZE if pages else psutil.Process().memory_info().rss


def peak() -> int:
    """Return the most bytes that this process has held since the last `reset_peak`."""
    return _counters("self/status").get("VmHWM") or own()


def reset_peak() -> None:
    with suppress(OSError), open("/proc/self/clear_refs", "wb", buffering=0) as file:
        file.write(b"5")  # the code that tells Linux to reset the peak, VmHWM


def release() -> None:
    """Return freed memory to the operating system, so that a solver cannot reuse it unnoticed."""
    with suppress(AttributeError, OSError):
        ctypes.CDLL(None).malloc_trim(0)


def exceeds(limit: int) -> bool:
    """Return whether this process holds more than `limit` bytes, even without its garbage."""
    if own() <= limit:
        return False
    gc.collect()
    release()
    return own() > limit


def of_children() -> int:
    """Return the bytes that this process's descendants add to its own."""
    return max(resident(os.getpid()) - own(), 0) if has_children() else 0


def resident(pid: int) -> int:
    """Return the bytes that a process and its descendants hold, counting a shared page once."""
    try:
        process, started = psutil.Process(pid), list(_running(descendants(pid)))
        # If a child starts or ends during a sum, pages are counted twice. That is unlikely to
        # happen in two sums in a row, so the smaller sum is used.
        return min(_total(process, started) for _ in range(2))
    except psutil.Error:
        return 0


def _running(pids: list[int]) -> Iterator[psutil.Process]:
    for pid in pids:
        with suppress(psutil.Error):
            yield psutil.Process(pid)


def _total(process: psutil.Process, started: list[psutil.Process]) -> int:
    """Return the larger of two sums, neither of which counts a page twice.

    The first sum misses pages that only the children share with each other. The second divides each
    page among its holders, so it misses a part of the pages that the fork server holds too.
    """
    alone = process.memory_info().rss
    if not started:
        return alone
    private, shares = zip(*map(_private_and_share, [process, *started]), strict=True)
    mapped_files = _counters(f"{process.pid}/status").get("RssFile", 0)
    return max(alone + sum(private[1:]), mapped_files + sum(shares))


def _private_and_share(process: psutil.Process) -> tuple[int, int]:
    """Return the bytes that only this process holds, and those plus its share of shared pages."""
    counters = _counters(f"{process.pid}/smaps_rollup")
    if "Pss_Anon" in counters:
        share = counters["Pss_Anon"] + counters.get("Pss_Shmem", 0)
        return min(counters["Private_Dirty"], share), share
    with suppress(psutil.Error):
        return process.memory_full_info().uss, 0
    with suppress(psutil.Error):  # macOS denies `memory_full_info` for other processes
        return process.memory_info().rss, 0
    return 0, 0


def _counters(name: str) -> dict[str, int]:
    """Return the memory counters of the file /proc/`name` in bytes."""
    return {key.decode(): int(size) * 1024 for key, size in _COUNTER.findall(_read(name))}


def _read(name: str) -> bytes:
    """Return the contents of the file /proc/`name`, or b"" if it cannot be read."""
    try:
        with open(f"/proc/{name}", "rb", buffering=0) as file:
            return file.read()
    except OSError:
        return b""
