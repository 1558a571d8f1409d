"""Runs jobs: builds the instance, has the workers solve it, and judges each answer into a row.

This code runs in the parent of the solver's process, on this machine or on a Dask worker.
"""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...generators import Instance
from ...solvers import InputError, Result, Status, System
from ...solvers.model.result import ANSWERS
from ...solvers.model.system import columns_of
from ..isolation.calibration import Calibration, JobTime
from ..isolation.limits import Limits
from ..isolation.messages import Call
from ..isolation.parcel import Parcel
from ..isolation.timing import TINY, TimedRun, Timer, median, time_in_turns
from ..isolation.worker import Worker
from ..judging.cases import Case, case_of
from ..judging.evidence import Evidence
from ..judging.failures import OVER_A_LIMIT, Failure, Fault, Scenario
from ..judging.investigation import investigate
from ..labels import scrub
from ..store.environment import processor
from ..store.rows import CACHED, UNTRUE_TIME, Row
from ..suites.suite import Entry
from ..versions.solver_version import version_of

_SHRINK_S = 10  # the time allowed for shrinking one failing instance
# A gate comes back to its instances, so a runner keeps them until their sizes add up to this.
_KEPT_SIZE = 4_000_000
_OVERHEAD = 1000  # what even a tiny instance takes in memory, counted as so many constraints
_TINY_EVIDENCE = Evidence(TINY.system)


@dataclass(frozen=True)
class Job:
    """One run of one solver on one instance, which gives one row."""

    entry: Entry
    label: str
    version: str
    goal: str
    repeat: int
    limits: Limits
    shrink: bool = False  # whether to shrink the instance if the solver fails on it

    def row(self) -> Row:
        """Return a row that has only the columns that are known before the run."""
        entry, limits = self.entry, self.limits
        spec = None if isinstance(entry.source, System) else entry.source
        return Row(
            instance=entry.name,
            family=spec.family if spec else "file",
            seed=spec.seed if spec else None,
            solver=self.label,
            goal=self.goal,
            repeat=self.repeat,
            series=entry.series,
            axis=entry.axis,
            size=entry.size if spec else None,
            version=self.version,
            timeout_s=limits.timeout,
            memory_mb=limits.memory,
            threads=limits.threads,
        )


Meeting = list[Job]  # jobs of different solvers, with the same instance, goal and repeat


class JudgedRun(NamedTuple):
    row: Row
    failure: Failure | None = None  # on the whole instance, after a wrong answer or a crash
    shrunk: Case | None = None


class _Prepared(NamedTuple):
    evidence: Evidence
    digest: str
    instance: Instance | None  # what its generator knows, if it has one of ours
    size: int  # n + m + _OVERHEAD


class Runner:
    """Runs one meeting at a time.

    `parcels` holds the solvers by label. Between meetings, a runner keeps a worker for each solver,
    and the latest instances with their certified answers.
    """

    def __init__(self, parcels: dict[str, Parcel], limits: Limits) -> None:
        self._timers = {
            label: Timer(Worker(parcel, limits.threads), limits)
            for label, parcel in parcels.items()
        }
        # For each label, the solver's version and the modification times of the files behind it.
        self._versions: dict[str, tuple[str, dict[Path, int]]] = {}
        self._kept: dict[str, _Prepared] = {}  # by the instance's name, with the latest last
        self._calibration = Calibration()

    def version(self, label: str) -> str:
        """Return the solver's version, which is computed again whenever one of its files changes.

        The solver is loaded in its worker, to see which files it uses. Raise InputError if loading
        fails.
        """
        if label in self._versions:
            version, modified = self._versions[label]
            if modified == _modification_times(modified):
                return version
        worker = self._timers[label].worker
        worker.stop()
        worker.start()
        version = version_of(worker.solver, worker.files, worker.parcel.digest)
        self._versions[label] = version, _modification_times(worker.files)
        return version

    def run(self, meeting: Meeting) -> list[JudgedRun]:
        self._prepare(meeting[0].entry)
        for job in meeting:
            if (version := self.version(job.label)) != job.version:
                raise InputError(
                    f"solver {job.label} has changed, or differs on this machine: its version is "
                    f"{version}, but the campaign started with {job.version}"
                )
        timers = [self._timers[job.label] for job in meeting]
        runs = time_in_turns(timers, Call(self._evidence.system, meeting[0].goal), self._digest)
        return [self._judged(job, timed) for job, timed in zip(meeting, runs, strict=True)]

    def close(self) -> None:
        for timer in self._timers.values():
            timer.worker.close()

    def _judged(self, job: Job, timed: TimedRun) -> JudgedRun:
        worker = self._timers[job.label].worker
        faults = (self._fault(each, job) for each in timed.run.results)
        fault = next(filter(None, faults), None)
        row = self._row(job, timed, fault)
        if row.check == "ok" and job.entry.series:
            row = replace(row, fixed_s=self._fixed_cost(job.label))
        if fault is None:
            return JudgedRun(row)
        scenario = Scenario(self._evidence.system, job.goal, job.limits)
        shrunk = None
        # What is stated about an instance does not hold for a smaller one, so a "construction"
        # failure cannot be shrunk.
        if job.shrink and fault.kind != "construction":
            seen = Failure(replace(scenario, before=tuple(timed.run.earlier)), fault)
            shrunk = investigate(worker, seen, _SHRINK_S)
        case = shrunk and case_of(shrunk, job.label, worker.solver)
        return JudgedRun(row, Failure(scenario, fault), case)

    def _fixed_cost(self, label: str) -> float | None:
        """Return a solver's seconds on a tiny system, or None unless it solves that rightly."""
        timed = self._timers[label].tiny_run
        if timed is None or timed.run.result.status not in ANSWERS:
            return None
        if _TINY_EVIDENCE.first_fault(timed.run.results, TINY.goal):
            return None
        return median(timed.timings).seconds

    def _prepare(self, entry: Entry) -> None:
        """Build the entry's instance unless it is kept, and make it the one to run."""
        prepared = self._kept.pop(entry.name, None)
        while sum(each.size for each in self._kept.values()) > _KEPT_SIZE:
            del self._kept[next(iter(self._kept))]
        if prepared is None:
            made = entry.source if isinstance(entry.source, System) else entry.source.build()
            system = made.system if isinstance(made, Instance) else made
            instance = made if isinstance(made, Instance) else None
            size = system.n + system.m + _OVERHEAD
            prepared = _Prepared(Evidence(system), columns_of(system).digest(), instance, size)
        self._kept[entry.name] = prepared
        self._evidence, self._digest, self._instance, _ = prepared

    def _row(self, job: Job, timed: TimedRun, fault: Fault | None) -> Row:
        system, result, peak_mb = self._evidence.system, timed.run.result, timed.run.peak_mb
        has_answer = result.status in ANSWERS
        check = "ok" if has_answer else "unchecked"
        if fault is not None and fault.kind != "crash":
            check = "wrong"
        row = replace(
            job.row(),
            n=system.n,
            m=system.m,
            k=system.k,
            digest=self._digest,
            status=result.status.value,
            check=check,
            peak_mb=None if peak_mb is None else round(peak_mb, 1),
            processor=processor(),
            load=round(os.getloadavg()[0], 2),
            message=scrub((fault or result).message)[:400],
        )
        return _with_times(row, timed, self._calibration.job_time()) if has_answer else row

    def _fault(self, result: Result, job: Job) -> Fault | None:
        """Return the fault of a wrong answer or a crash. In a campaign, a limit is no fault."""
        if (fault := self._evidence.fault(result, job.goal)) is not None:
            return None if fault.kind in OVER_A_LIMIT else fault
        if result.status in ANSWERS and (message := self._contradiction(result, job)):
            return Fault("construction", message)
        return None

    def _contradiction(self, result: Result, job: Job) -> str | None:
        """Say how a right answer contradicts what the instance's file or generator states."""
        instance = self._instance
        expected = job.entry.expected
        if expected is not None and result.status != expected:
            return f"the instance is stated to be {expected}, but is certified {result.status}"
        if instance is None:
            return None
        if result.status != instance.status:
            return f"the instance was built to be {instance.status}"
        greatest_is_known = job.goal == "greatest" and instance.greatest is not None
        if greatest_is_known and not np.array_equal(result.to_numpy(), instance.greatest):  # type: ignore
            return "the instance was built with another greatest solution"
        return None


def _modification_times(files: Iterable[Path]) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns if path.exists() else 0 for path in files}


def _with_times(row: Row, timed: TimedRun, calibration: JobTime) -> Row:
    """Return the row with its times and its work count filled in.

    The total time is always the measured one. A solver may state its own solving time or encoding
    time, which splits the total in two. A stated time that cannot be true is ignored, with a note.
    """
    result, timing = timed.run.result, median(timed.timings)
    total, encode, stated = timing.seconds, timing.encode_s, timing.stated_s
    # Finding a solution takes at least as long as reading the constraints from memory (0.1 ns
    # each), and any answer takes at least as long as reading a clock twice (10 ns).
    shortest = max(1e-10 * (row.m or 0) if result.status == Status.FEASIBLE else 0, 1e-8)
    untrue = ""  # describes the stated time, if that time is impossible
    notes = {}  # from a word of the `time_note` column to its message
    if stated is not None:
        encode = total - stated
        untrue = "" if shortest < stated <= total else f"a solving time of {stated:g} s"
    elif not 0 <= encode <= max(total - shortest, 0):
        untrue = f"an encoding time of {encode:g} s"
    if untrue:
        encode = 0
        notes[UNTRUE_TIME] = (
            f"states {untrue}, which cannot be true of a run of {total:.3g} s and is not used"
        )
    if timed.first_calls_only:
        notes[CACHED] = (
            "repeated calls were far faster than the first, as if the solver had a cache, so the "
            "time is that of a first call"
        )
    message = "; ".join(filter(None, (row.message, *notes.values())))
    row = replace(row, message=message, time_note=" ".join(notes))
    work = timed.timings[0].work
    work_varies = any(each.work != work for each in timed.timings)
    return replace(
        row,
        encode_s=encode,
        solve_s=total - encode,
        total_s=total,
        work=work,
        work_varies=None if work is None else int(work_varies),
        calls=len(timed.timings),
        cpu_s=timing.cpu_seconds,
        calibration_s=calibration.seconds,
        calibration_cpu_s=calibration.cpu_seconds,
        self_reported=int(stated is not None and not untrue),
    )
