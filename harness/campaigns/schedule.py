"""Decides the order of a campaign's jobs and which to skip, and stores their results."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from itertools import groupby
from typing import Any

from ...solvers import InputError, Status, write
from ...solvers.formats.io.output import make_folder
from ...solvers.model.errors import warn
from ..isolation.limits import AT_A_LIMIT
from ..judging.case_files import save, write_log
from ..labels import slug
from ..store.folder import Folder
from ..store.record import read_record, write_record
from ..store.rows import Row
from ..suites.roster import as_arguments
from ..suites.suite import Suite
from . import backends
from .runner import Job, JudgedRun, Meeting

# A callback that receives the number of runs done, the total number, and a line on the next run.
Progress = Callable[[int, int, str], object]

_SHRUNK_PER_SOLVER = 3  # only this many failures of each solver are shrunk
_LARGEST_TEXT = 100_000  # a failing instance with more constraints or values is saved as .npz


def jobs_of(suite: Suite, versions: dict[str, str], repeats: int) -> Iterator[Job]:
    """Yield the suite's jobs in running order, for the solvers that have an entry in `versions`.

    The solvers take turns, and each repeat starts with the next solver: A B C, then B C A. A
    drift in the machine's speed then favours no solver.
    """
    for entry in suite.entries:
        for goal in suite.goals:
            labels = [label for label in entry.solvers if label in versions]
            for repeat in range(repeats):
                turn = repeat % max(len(labels), 1)
                for label in labels[turn:] + labels[:turn]:
                    yield Job(entry, label, versions[label], goal, repeat, suite.limits)


class Campaign:
    """Runs the jobs that a result folder lacks, and appends the rows as each meeting ends.

    If an earlier folder is being run again, `source_digests` has the digest of each of its
    instances by name, so that a changed instance can be reported.
    """

    def __init__(
        self,
        suite: Suite,
        versions: dict[str, str],
        folder: Folder,
        backend: backends.Backend,
        source_digests: dict[str, str],
    ) -> None:
        self.path = folder.path
        self._suite = suite
        self._versions = versions
        self._folder = folder
        self._reused = len(folder.rows)
        self._backend = backend
        self._source_digests = source_digests
        # For each key of `_series_key`, the first row that hit the time or memory limit.
        self._first_at_limit: dict[tuple[str, ...], Row] = {}
        self._row_by_instance: dict[str, Row] = {}  # a row that has the instance's sizes and digest
        # For each solver, the pairs of an instance and a goal on which it has failed.
        self._failures: dict[str, set[tuple[str, str]]] = defaultdict(set)
        for row in folder.rows:
            self._track(row)

    def jobs(self, repeats: int) -> list[Job]:
        return list(jobs_of(self._suite, self._versions, repeats))

    def run(self, jobs: list[Job], progress: Progress | None, deadline: float = math.inf) -> None:
        """Run those of the jobs that have no row. None starts after the monotonic `deadline`."""
        backend, progress = self._backend, progress or (lambda *_: None)
        missing = _missing_jobs(jobs, self._folder.rows)
        total = len(self._folder.rows) + len(missing)
        # In parallel, every solver runs alone, so that a slow one keeps no other waiting.
        pending = _meetings(missing) if backend.slots == 1 else [[job] for job in missing]
        pending.reverse()
        running: dict[Future[list[JudgedRun]], Meeting] = {}
        while pending or running:
            while (
                pending
                and len(running) < backend.slots
                and not self._must_wait(pending[-1], list(running.values()))
            ):
                if meeting := self._to_submit(pending.pop(), total, progress):
                    running[backend.submit(meeting)] = meeting
            finished = wait(running, 1, FIRST_COMPLETED).done
            if running and not finished:
                backend.watch()
            for future in finished:
                for job, run in zip(running.pop(future), future.result(), strict=True):
                    self._store(job, run)
            if time.monotonic() > deadline:
                pending = []
        done, record = len(self._folder.rows), read_record(self.path)
        progress(done, total, "")
        counts = {"runs": max(done, record["runs"]), "ran": done - self._reused}
        write_record(self.path, record | counts | {"reused": self._reused})

    def _to_submit(self, meeting: Meeting, total: int, progress: Progress) -> Meeting:
        """Store a row for each job that is skipped, and return the other jobs."""
        kept = []
        for job in meeting:
            progress(len(self._folder.rows), total, f"{job.entry.name}: {job.label}")
            if (skipped := self._skipped_row(job)) is None:
                kept.append(replace(job, shrink=self._may_shrink(job)))
            else:
                self._folder.append(skipped)
        return kept

    def _may_shrink(self, job: Job) -> bool:
        """Return whether the job's instance should be shrunk if the solver fails on it.

        Only a solver's first few failures are shrunk, and each instance once for each goal.
        """
        failures = self._failures[job.label]
        return (job.entry.name, job.goal) not in failures and len(failures) < _SHRUNK_PER_SOLVER

    def _must_wait(self, meeting: Meeting, running: list[Meeting]) -> bool:
        """Return whether a job must wait for a running job of the same series, solver and goal.

        With `skip_larger`, the running job may hit a limit and cause this job to be skipped. That
        decision must not depend on timing.
        """
        busy = {_series_key(job.row()) for each in running for job in each}
        return self._suite.skip_larger and any(_series_key(job.row()) in busy for job in meeting)

    def _skipped_row(self, job: Job) -> Row | None:
        """Return a `skipped` row if `skip_larger` rules the job out, and otherwise None.

        Once a solver hits a limit, it skips its further repeats of that instance and the larger
        instances of the series.
        """
        row = job.row()
        at_limit = self._first_at_limit.get(_series_key(row)) if self._suite.skip_larger else None
        if at_limit is None:
            return None
        if at_limit.instance != job.entry.name and job.entry.size <= (at_limit.size or 0):
            return None
        message = f"after {at_limit.status} on {at_limit.instance}"
        if (known := self._row_by_instance.get(job.entry.name)) is not None:
            row = replace(row, n=known.n, m=known.m, k=known.k, digest=known.digest)
        return replace(row, status=Status.SKIPPED.value, message=message)

    def _store(self, job: Job, run: JudgedRun) -> None:
        row, name = run.row, job.entry.name
        if self._row_by_instance.get(name, row).digest != row.digest:
            raise InputError(f"{name} is not the same instance as in earlier rows of this folder")
        if self._source_digests.pop(name, row.digest) != row.digest:
            warn(f"instance {name} is not the same as in the result folder that is being run again")
        if run.failure is not None:
            row = self._save_failure(job, run)
        self._folder.append(row)
        self._track(row)

    def _save_failure(self, job: Job, run: JudgedRun) -> Row:
        """Save a failing instance under `wrong/`, with its log and its shrunk case if it has them.

        Return the row, with the names of those files and the command that reproduces the failure.
        """
        assert run.failure is not None
        system, details = run.failure.scenario.system, run.failure.fault.details
        folder = self._folder.path
        stem = f"wrong/{slug(job.entry.name)}-{run.row.digest[:8]}"
        make_folder(folder / "wrong")
        large = max(system.m, system.k) > _LARGEST_TEXT
        row = replace(
            run.row, cause=run.row.message, saved_file=stem + (".npz" if large else ".dc")
        )
        write(system, folder / row.saved_file)
        solver = as_arguments(self._suite.solvers[job.label], public=True)
        notes = [row.cause, f"reproduce: {row.reproduce_command(solver)}"]
        if details:
            row = replace(row, log_file=f"{stem}-{slug(job.label)}.log")
            write_log(folder / row.log_file, [f"# {job.label}: {row.cause}\n"], details)
            notes.append(f"details: {row.log_file}")
        if run.shrunk is not None and (small := save(run.shrunk, folder / "wrong").path):
            row = replace(row, shrunk_file=f"wrong/{small.name}", shrinking=run.shrunk.shrinking)
            notes.append(f"{row.shrinking}: {row.shrunk_file}")
        return replace(row, message=" | ".join(notes))

    def _track(self, row: Row) -> None:
        """Remember what a stored row means for later jobs."""
        if row.status in AT_A_LIMIT:
            self._first_at_limit.setdefault(_series_key(row), row)
        if row.digest:
            self._row_by_instance[row.instance] = row
        if row.failed:
            self._failures[row.solver].add((row.instance, row.goal))


def _meetings(jobs: list[Job]) -> list[Meeting]:
    together = groupby(jobs, lambda job: (job.entry.name, job.goal, job.repeat))
    return [list(meeting) for _, meeting in together]


def _missing_jobs(jobs: list[Job], rows: list[Row]) -> list[Job]:
    done = set(map(_job_key, rows))
    return [job for job in jobs if _job_key(job.row()) not in done]


def _job_key(row: Row) -> tuple[Any, ...]:
    """Return what identifies the job behind a row.

    An instance is identified by its name, which is unique in a suite. `Campaign._store` refuses a
    new row whose instance has other content than in the earlier rows.
    """
    return row.instance, row.solver, row.version, row.goal, row.repeat


def _series_key(row: Row) -> tuple[str, ...]:
    """Return a key that is shared by the rows of one series, solver and goal."""
    return row.series or row.instance, row.axis, row.solver, row.goal
