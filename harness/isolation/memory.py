"""This process's peak resident memory. Where Linux's counter is missing, its present memory."""

from contextlib import suppress
from pathlib import Path

import psutil


def reset_peak() -> int:
    """Start counting afresh, and return the bytes resident now."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    return psutil.Process().memory_info().rss


def peak() -> int:
    try:
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    except (OSError, IndexError):
        return psutil.Process().memory_info().rss
