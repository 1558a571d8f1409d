"""`bench`, `report` and `compare`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...solvers.model.errors import counted
from ..isolation import require_workers
from ..labels import public_name
from ..reports import report
from ..reports.comparison import compare
from ..reports.summary import Summary
from ..reports.terminal import print_summary
from .arguments import Options, add_reading, add_solvers, command, goal, positive, reading, solvers
from .exit_codes import NO, NO_ANSWER, YES
from .listing import print_lines


def register(commands: Any) -> None:
    add = command(commands, "bench", _bench, "quick --solver worklist --solver mine.py:solve")
    add(
        "suite SUITE or FILE",
        "quick (the default), reference, scaling or targets; a .toml suite; a result folder, "
        "to run it again; or instance files, folders of them or patterns",
        nargs="*",
    )
    add_solvers(add, "a solver to run; repeat it for several")
    add("--goal", "greatest, least or any; repeat it for several", type=goal, action="append")
    add_reading(add)
    add("--timeout S", "the seconds that each run may take", type=positive(float))
    add("--memory MB", "the megabytes that each run may add to its process", type=positive(int))
    add("--repeats R", "how often each solver runs on each instance", type=positive(int))
    add(
        "--threads T",
        "the threads for solvers that can use several (default: 1)",
        type=positive(int),
    )
    add(
        "--jobs J",
        "how many runs to make at a time; 1, the default, gives the truest times",
        type=positive(int),
    )
    add("--scheduler ADDRESS", "run on this Dask cluster")
    add("--out DIR", "the result folder (default: a new one under results/)")
    add(
        "--extend DIR",
        "add these solvers, instances, goals or repeats to a result folder (default: that of "
        "--out), and run only what it lacks",
        nargs="?",
        const="",
    )

    add = command(commands, "report", _report, "results/quick-1")
    add("folder DIR", "a result folder")
    add("--solver NAME", "show only these solvers, in this order; repeat for each", action="append")
    add("--out DIR", "write the reports there (default: into the result folder)")

    add = command(commands, "compare", _compare, "results/quick-1 results/quick-2")
    add("old OLD", "the result folder to compare with")
    add("new NEW", "the result folder to judge")


def _bench(options: Options) -> int:
    """Run solvers on a suite, verify every answer and tabulate the times.

    Options replace the suite's own settings. After an interruption, the same command resumes."""

    require_workers("bench")
    from ..campaigns.campaign import bench

    same = ("timeout", "memory", "repeats", "threads", "jobs", "scheduler")
    suite, out = options.suite, options.out
    if options.extend and out is None and Path(options.extend).is_dir():
        out = options.extend
    elif options.extend:  # the flag stood before the suite
        suite = [options.extend, *suite]
    with _progress() as progress:
        folder = bench(
            suite,
            out,
            solvers=solvers(options),
            extend=options.extend is not None,
            goals=options.goal,
            progress=progress,
            **{key: getattr(options, key) for key in same},
            **reading(options),
        )
    summary = Summary(folder)
    ran = f"Ran {counted(summary.record['ran'], 'row')} and reused {summary.record['reused']:,}."
    names = {public_name(each["use"]): each["use"] for each in options.solver or ()}
    print_summary(summary, folder, [ran, _where(folder)], names)
    return _exit_code(summary)


def _report(options: Options) -> int:
    """Make the reports of a result folder again.

    Writes summary.md, tables.tex, tables/, figures/ and report.html, and runs no solver."""

    page = report(options.folder, solvers=options.solver or (), out=options.out)
    summary = Summary(Path(options.folder), options.solver or ())
    print_summary(summary, Path(options.folder), [_where(page.parent)], {})
    return _exit_code(summary)


def _compare(options: Options) -> int:
    """List what changed between two runs.

    A changed verdict, a lost instance, more work or a clear slow-down is a regression. Each
    solver's new time over its old is given with its 95% confidence interval."""

    found = compare(options.old, options.new)
    for label, lines in (("note", found.notes), ("REGRESSION", found.regressions)):
        for line in lines:
            print_lines([f"{label}: {line}"])
    print_lines(found.overall)
    print(f"{found.compared:,} results compared; regressions: {len(found.regressions) or 'none'}")
    return NO if found.regressions else YES


def _where(folder: Path) -> str:
    return f"Results are in {folder}; open {folder / 'report.html'}"


def _exit_code(summary: Summary) -> int:
    return NO if summary.failures else YES if summary.verified else NO_ANSWER


@contextmanager
def _progress() -> Iterator[Callable[[int, int, str], None]]:
    """A bar on a terminal, and in a log a line every ten seconds."""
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
