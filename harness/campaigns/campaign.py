"""Runs a suite into a result folder, resuming where an earlier attempt stopped."""

import hashlib
import json
import shlex
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from ...solvers import InputError, Status, write
from ...solvers.internals import PathLike, excerpt, make_folder, registry, warn
from ..judging.cases import save
from ..labels import slug
from ..reports import report
from ..store.environment import differences, environment
from ..store.folder import Folder, default_folder, opened
from ..store.record import NAME, read_record
from ..store.rows import Row, read_rows
from ..suites.suite import Suite, find_suite
from . import backends
from .runner import Job, JudgedRun, Runner

# Called with the number of runs done, the number in all, and what runs now.
Progress = Callable[[int, int, str], None]

_SHRUNK_PER_SOLVER = 3


def bench(
    suite: PathLike | Sequence[PathLike] = "quick",
    out: PathLike | None = None,
    *,
    solvers: Sequence[str] | None = None,
    goals: Sequence[str] | None = None,
    timeout: float | None = None,
    memory: int | None = None,
    repeats: int | None = None,
    threads: int | None = None,
    values: Any = None,
    shifts: Any = None,
    period: Any = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Path:
    """Run a shipped suite, a TOML file, a result folder's suite, or instance files.

    Returns the result folder, with its reports written. The options are those of `fishburn bench`.
    """

    if jobs is not None and not 1 <= jobs <= 1024:
        raise InputError(f"jobs must be from 1 to 1024, not {excerpt(jobs)}")
    given = list(suite) if isinstance(suite, list | tuple) else [suite]
    settings = _stated(
        solvers=solvers,
        goals=goals,
        timeout=timeout,
        memory=memory,
        repeats=repeats,
        threads=threads,
    )
    plan = find_suite(given, settings, _stated(values=values, shifts=shifts, period=period))  # type: ignore
    record = environment(plan.solvers)
    todo = list(_jobs(plan, record["solvers"]))
    identity = json.dumps([plan.text, record["solvers"], record["generators"]])
    record = {
        "campaign": hashlib.sha256(identity.encode()).hexdigest()[:16],
        "name": plan.name,
        "runs": len(todo),
        "started": date.today().isoformat(),
        "jobs": "cluster" if scheduler else jobs or 1,
        **record,
    }
    earlier = _earlier(Path(given[0]), record) if len(given) == 1 else {}  # type: ignore[arg-type]

    with closing(Runner()) as runner:
        for label, name in plan.solvers.items():  # a user's solver that cannot load is bad input
            if registry.is_plugin(name):
                runner.worker(name, record["solvers"][label], plan.limits.threads).start()
        place = (
            backends.cluster(scheduler, jobs) if scheduler else backends.local(runner, jobs or 1)
        )
        with place as backend, opened(Path(out or default_folder(record)), plan, record) as folder:
            _Campaign(plan, folder, earlier).run(todo, backend, progress or (lambda *_: None))
            report(folder.path)
    return folder.path


def _stated(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def _jobs(suite: Suite, versions: dict[str, str]) -> Iterator[Job]:
    """Repeats are interleaved, and each starts with another solver, so that drift favours none."""
    for entry in suite.entries:
        for goal in suite.goals:
            for repeat in range(suite.repeats):
                turn = repeat % len(entry.solvers)
                for label in entry.solvers[turn:] + entry.solvers[:turn]:
                    solver = suite.solvers[label]
                    yield Job(entry, label, solver, versions[label], goal, repeat, suite.limits)


def _earlier(source: Path, record: dict[str, Any]) -> dict[str, str]:
    """For a result folder that is run again: warn of each difference, and return its hashes."""
    if not (source / NAME).is_file():
        return {}
    for change in differences(read_record(source), record):
        warn(f"differs from {source}: {change}")
    return {row.instance: row.digest for row in read_rows(source) if row.digest}


class _Campaign:
    def __init__(self, suite: Suite, folder: Folder, earlier: dict[str, str]) -> None:
        self._suite, self._folder, self._earlier = suite, folder, earlier
        self._stopped: dict[tuple[str, ...], Row] = {}  # the first row of a series at a limit
        self._sizes: dict[str, Row] = {}
        self._failures: Counter[str] = Counter()
        for row in folder.rows:
            self._note(row)

    def run(self, jobs: list[Job], backend: backends.Backend, progress: Progress) -> None:
        done = {_key(row) for row in self._folder.rows}
        pending = [job for job in reversed(jobs) if _key(job.row()) not in done]
        running: dict[Future[JudgedRun], Job] = {}
        while pending or running:
            while (
                pending and len(running) < backend.slots and not self._waits(pending[-1], running)
            ):
                job = pending.pop()
                progress(len(self._folder.rows), len(jobs), f"{job.entry.name}: {job.label}")
                if (skipped := self._skipped(job)) is not None:
                    self._folder.append(skipped)
                    continue
                shrink = job.repeat == 0 and self._failures[job.label] < _SHRUNK_PER_SOLVER
                running[backend.submit(replace(job, shrink=shrink))] = job
            finished = wait(running, 1, FIRST_COMPLETED).done
            if running and not finished:
                backend.watch()
            for future in finished:
                self._store(running.pop(future), future.result())
        progress(len(self._folder.rows), len(jobs), "")

    def _waits(self, job: Job, running: dict[Future[JudgedRun], Job]) -> bool:
        """Whether a job is skipped must not depend on which of two finishes first."""
        series = _series(job.row())
        return self._suite.skip_larger and any(_series(j.row()) == series for j in running.values())

    def _skipped(self, job: Job) -> Row | None:
        row = job.row()
        stop = self._stopped.get(_series(row)) if self._suite.skip_larger else None
        if stop is None or not (
            stop.instance == job.entry.name or job.entry.size > (stop.size or 0)
        ):
            return None
        message = f"after {stop.status} on {stop.instance}"
        if (known := self._sizes.get(job.entry.name)) is not None:
            row = replace(row, n=known.n, m=known.m, k=known.k, digest=known.digest)
        return replace(row, status=Status.SKIPPED.value, message=message)

    def _store(self, job: Job, run: JudgedRun) -> None:
        row, name = run.row, job.entry.name
        if self._sizes.get(name, row).digest != row.digest:
            raise InputError(f"{name} is not the same instance as in earlier rows of this folder")
        if self._earlier.pop(name, row.digest) != row.digest:
            warn(f"differs from the record: {name} is another instance")
        if run.failed is not None:
            row = replace(row, message=f"{row.message} | reproduce: {self._keep(job, run)}")
        self._folder.append(row)
        self._note(row)

    def _keep(self, job: Job, run: JudgedRun) -> str:
        """Save a failing instance and return the command that reproduces the failure."""
        assert run.failed is not None
        wrong = self._folder.path / "wrong"
        make_folder(wrong)
        large = run.failed.m > 100_000 or run.failed.k > 100_000
        path = wrong / f"{slug(job.entry.name)}-{run.row.digest[:8]}{'.npz' if large else '.dc'}"
        write(run.failed, path)
        words = [
            "fishburn",
            "bench",
            f"wrong/{path.name}",
            "--solver",
            job.label,
            "--goal",
            job.goal,
        ]
        if run.case is None:
            return shlex.join(words)
        small = save(run.case, wrong).path
        return f"{shlex.join(words)} | shrunk: wrong/{small and small.name}"

    def _note(self, row: Row) -> None:
        if row.status in (Status.TIMEOUT, Status.MEMOUT):
            self._stopped.setdefault(_series(row), row)
        if row.digest:
            self._sizes[row.instance] = row
        if row.repeat == 0 and row.failed:
            self._failures[row.solver] += 1


def _key(row: Row) -> tuple[Any, ...]:
    """The campaign's identity has already fixed each instance's content."""
    return row.instance, row.solver, row.version, row.goal, row.repeat


def _series(row: Row) -> tuple[str, ...]:
    return row.series or row.instance, row.axis, row.solver, row.goal
