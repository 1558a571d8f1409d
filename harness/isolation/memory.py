"""Resident memory. Where Linux's counters are missing, psutil's nearest figures stand in."""

from contextlib import suppress
from pathlib import Path

import psutil


def reset_peak() -> int:
    """Start counting this process's peak afresh, and return the bytes resident now."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    return psutil.Process().memory_info().rss


def peak() -> int:
    return _counters("self/status").get("VmHWM") or psutil.Process().memory_info().rss


def resident(process: psutil.Process) -> int:
    """The bytes that a process and its descendants hold. A page that they share counts once."""
    try:
        family = [process, *_descendants(process)]
        if len(family) == 1:
            return process.memory_info().rss
    except psutil.Error:
        return 0
    # If a child ends between two readings, its pages are counted in both, but hardly twice running.
    files = _counters(f"{process.pid}/status").get("RssFile", 0)
    return files + min(sum(map(_share, family)) for _ in range(2))


def _descendants(process: psutil.Process) -> list[psutil.Process]:
    with suppress(OSError):  # far quicker than a search through every process
        listings = list(Path(f"/proc/{process.pid}/task").glob("*/children"))
        if listings and not any(listing.read_bytes() for listing in listings):
            return []
    return process.children(recursive=True)


def _share(process: psutil.Process) -> int:
    counters = _counters(f"{process.pid}/smaps_rollup")
    if "Pss_Anon" in counters:
        return counters["Pss_Anon"] + counters.get("Pss_Shmem", 0)
    try:
        return process.memory_full_info().uss
    except psutil.Error:
        return 0


def _counters(name: str) -> dict[str, int]:
    try:
        rows = [line.split() for line in Path("/proc", name).read_text().splitlines()]
    except OSError:
        return {}
    return {row[0].rstrip(":"): int(row[1]) * 1024 for row in rows if row[2:] == ["kB"]}
