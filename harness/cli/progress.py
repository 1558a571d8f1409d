"""Showing how far a long command has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_line() -> Iterator[Callable[[int, int, str], None]]:
    """Yield a function that shows progress: a bar on a terminal, or a line every ten seconds."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

        columns = BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False)
        with Progress(
            *columns, console=Console(stderr=True), transient=True, refresh_per_second=2
        ) as bar:
            task = bar.add_task("starting", total=None)
            yield lambda done, total, now: bar.update(
                task, completed=done, total=total, description=now
            )
        return
    last = -float("inf")

    def log(done: int, total: int, now: str) -> None:
        nonlocal last
        if done == total or time.monotonic() - last >= 10:
            last = time.monotonic()
            print(f"[{done}/{total}] {now or 'done'}", file=sys.stderr, flush=True)

    yield log
