"""One job, from instance to judged row. It runs beside the worker, here or on a cluster."""

import threading
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...generators import Instance
from ...generators.families import Spec
from ...solvers import InputError, Result, Status, System
from ...solvers.internals import ANSWERS, columns_of, registry
from ..isolation.limits import Limits
from ..isolation.worker import Worker
from ..judging.cases import Case, shrunk
from ..judging.evidence import Evidence, Fault, failure
from ..labels import scrub
from ..store.environment import processor
from ..store.rows import Row
from ..suites.suite import Entry

_SHRINK_S = 10


@dataclass(frozen=True)
class Job:
    entry: Entry
    label: str
    solver: str
    version: str
    goal: str
    repeat: int
    limits: Limits
    shrink: bool = False

    def row(self) -> Row:
        """The columns that are known before the run."""
        entry, limits = self.entry, self.limits
        spec = entry.source if isinstance(entry.source, Spec) else None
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


class JudgedRun(NamedTuple):
    row: Row
    failed: System | None = None  # the instance, after a wrong answer or a crash
    case: Case | None = None


class Runner:
    """Keeps a warm worker for each solver, and the last instance with its certified answers."""

    def __init__(self) -> None:
        self._workers: dict[str, Worker] = {}
        self._name: str | None = None
        self._lock, self._closed = threading.Lock(), False

    def worker(self, solver: str, version: str, threads: int) -> Worker:
        with self._lock:
            if self._closed:
                raise RuntimeError("the runner is closed")
            if solver not in self._workers:
                if (here := registry.version(solver)) != version:
                    raise InputError(
                        f"solver {solver} is {here} here, and {version} in the campaign"
                    )
                self._workers[solver] = Worker(solver, threads)
            return self._workers[solver]

    def run(self, job: Job) -> JudgedRun:
        self._prepare(job.entry)
        system, worker = (
            self._evidence.system,
            self.worker(job.solver, job.version, job.limits.threads),
        )
        result, seconds, peak_mb = worker.run(system, job.goal, job.limits)
        wrong = self._evidence.fault(result, job.goal) or self._against_construction(
            result, job.goal
        )
        row = replace(
            job.row(),
            n=system.n,
            m=system.m,
            k=system.k,
            digest=self._digest,
            status=result.status.value,
            check="wrong" if wrong else "ok" if result.status in ANSWERS else "unchecked",
            peak_mb=None if peak_mb is None else round(peak_mb, 1),
            processor=processor(),
            message=scrub(wrong.message if wrong else str(result.message))[:400],
        )
        if seconds is not None and result.status in ANSWERS:
            stated = result.encode_s if isinstance(result.encode_s, int | float) else 0
            encode_s = min(stated, seconds) if stated > 0 else 0.0
            row = replace(row, encode_s=encode_s, solve_s=seconds - encode_s, total_s=seconds)
            counted = isinstance(result.work, int | np.integer) and 0 <= result.work < 2**63
            row = replace(row, work=int(result.work or 0) if counted else None)
        fault = wrong or (failure(result) if result.status == Status.ERROR else None)
        if fault is None:
            return JudgedRun(row)
        case = Case(job.solver, job.goal, system, *fault)
        return JudgedRun(
            row, system, shrunk(case, worker, job.limits, _SHRINK_S) if job.shrink else None
        )

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for worker in self._workers.values():
            worker.close()

    def _prepare(self, entry: Entry) -> None:
        if entry.name != self._name:
            self._instance: Instance | None = None
            if isinstance(system := entry.source, Spec):
                self._instance = system.build()
                system = self._instance.system
            self._name, self._evidence = entry.name, Evidence(system)
            self._digest = columns_of(system).digest()

    def _against_construction(self, result: Result, goal: str) -> Fault | None:
        instance = self._instance
        if instance is None or result.status not in ANSWERS:
            return None
        if result.status != instance.status:
            return Fault("construction", f"the instance was built to be {instance.status}")
        fixed = goal == "greatest" and instance.greatest is not None
        if fixed and result.to_numpy().tolist() != instance.greatest.tolist():  # type: ignore
            return Fault("construction", "the instance was built with another greatest solution")
        return None
