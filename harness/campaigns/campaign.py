"""`bench`, which runs a suite into a result folder and resumes an interrupted campaign."""

import hashlib
import json
import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from ...solvers import InputError, System, registry
from ...solvers.formats.io.decoding import PathLike
from ...solvers.model.errors import at, warn
from ...solvers.model.inputs.set_text import Values
from ...solvers.model.limits import positive_limit
from ...solvers.model.numbers.exact import NumberLike
from ...solvers.model.result import Goal
from ...solvers.plugins.naming import Kind
from ..isolation import require_workers
from ..isolation.parcel import pack
from ..isolation.worker import Worker
from ..reports import report
from ..reports.measures import measure_named
from ..reports.summary import Summary
from ..store.environment import differences, environment, solver_commit
from ..store.folder import default_folder, open_folder
from ..store.record import RECORD_FILE, read_record, remember_measure
from ..store.rows import read_rows
from ..suites.reading import SuiteLike, find_suite
from ..suites.roster import SolverLike, as_arguments, refuse_missing, varied_options
from ..suites.suite import Suite
from ..versions.hashes import source_hash
from ..versions.solver_version import is_opaque
from .backends import Backend, Pool, local
from .schedule import Campaign, Progress, jobs_of

_BUILT_BY_US = "the commits that fishburn built"
_NOT_BUILT_BY_US = "the commits of the solvers' folders; a solver may have been built from another"


def bench(
    suite: SuiteLike = (),
    out: PathLike | None = None,
    *,
    solvers: SolverLike | Sequence[SolverLike] | None = None,
    goals: Goal | Sequence[Goal] | None = None,
    timeout: float | None = None,
    memory: int | None = None,
    repeats: int | None = None,
    threads: int | None = None,
    values: Values | None = None,
    shifts: Values | None = None,
    period: NumberLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    extend: bool = False,
    progress: Progress | None = None,
    measure: str | None = None,
) -> Path:
    """Run solvers on instances, verify every answer, and write a result folder with its reports.

    The arguments from `solvers` to `threads` replace the suite's own settings. Their defaults below
    apply where neither the call nor the suite has a setting. To resume an interrupted campaign,
    make the same call again.

    Args:
        suite: What to solve. Give the name of a shipped suite (`"quick"` by default), a TOML file,
            a result folder to run again, or instances. An instance is a file, a `System` or a
            result of `generate`, and a folder or a glob pattern stands for its files. Give several
            instances in a list, or give systems in a mapping from name to system.
        out: The result folder. The default is this campaign's unfinished folder under `results/`,
            or else a new folder there.
        solvers: A solver, a list of solvers, or a mapping from label to solver. A solver is a name,
            a function, or a dict with the key `use` and optionally `options`, `vary` and `files`.
            Reports compare each solver with the first. The default is `ordered`, `worklist`,
            `naive`, `cpsat` and `smt`.
        goals: One or more of `"greatest"` (the default), `"least"` and `"any"`.
        timeout: The seconds that each run may take, 60 by default.
        memory: The megabytes that each run may add to its worker process, 8,192 by default.
        repeats: How many times each solver runs on each instance, 1 by default.
        threads: The number of threads for solvers that can use several, 1 by default.
        values: For instance files, a set of values to use in place of the files' own sets.
        shifts: For circuit files, the set of shifts that a register may have.
        period: For circuit files, the clock period, in the unit of their delays.
        jobs: How many runs to make at a time, up to 1,024. The default is 1, which gives the most
            accurate times; on a cluster, it is the cluster's number of threads.
        scheduler: The address of a Dask cluster to run on. By default, runs are local.
        extend: Add solvers, instances, goals or repeats to the result folder `out`, and make only
            the runs that it lacks. With a higher `timeout` or `memory`, the runs that hit the lower
            one are made again. The folder's settings then replace the defaults above. This is
            off by default.
        progress: A function to call before each run and at the end. It receives the number of runs
            done, the total number, and a line that names the next run (empty at the end).
        measure: The cost that the reports lead with: `"wall"` or `"cpu"` for a time, `"work"` or
            `"memory"`. All are stored. The folder remembers it, and so does a campaign that repeats
            that folder. The default is `"wall"`.

    Returns:
        The path of the result folder. A wrong answer raises no error: it becomes a row whose
        `check` is `wrong`.

    Raises:
        InputError: A suite, an instance or a solver cannot be loaded; a limit is not positive;
            `out` holds other files or another campaign, is in use, or cannot be written; or the
            cluster cannot be reached.

    >>> from fishburn.harness import load
    >>> easy = System([("x", "y", -1)], range(5))
    >>> folder = bench({"easy": easy}, "easy-results", solvers=["worklist", "naive"])
    >>> load(folder).check.tolist()
    ['ok', 'ok']
    """
    require_workers("bench")
    if jobs is not None and (jobs := positive_limit("jobs", jobs, whole=True)) > 1024:
        raise InputError(f"jobs must be from 1 to 1024, not {jobs:,}")
    single = suite[0] if isinstance(suite, list | tuple) and len(suite) == 1 else suite
    source = None  # the result folder to run again, if `suite` names one
    if isinstance(single, str | os.PathLike) and Path(single, RECORD_FILE).is_file():
        source = Path(single)
    old_suite = None
    if extend:
        if source is not None and source.resolve() == Path(out or source).resolve():
            # The folder to extend was given as the suite, so there are no instances to add.
            out = source
            suite = ()
            source = None
        if out is None:
            raise InputError("--extend needs a result folder: name it with --out")
        read_record(Path(out))  # raises InputError unless `out` is a result folder
        old_suite = find_suite(out, {}, {})
    settings = _without_none(
        solvers=solvers,
        goals=goals,
        timeout=timeout,
        memory=memory,
        repeats=repeats,
        threads=threads,
    )
    plan = find_suite(
        suite, settings, _without_none(values=values, shifts=shifts, period=period), old_suite
    )

    if measure is None and source is not None:
        measure = read_record(source).get("measure")
    refuse_unmeasurable(plan, measure)
    with open_campaign(
        plan, out, old_suite=old_suite, source=source, jobs=jobs, scheduler=scheduler
    ) as campaign:
        campaign.run(campaign.jobs(plan.repeats), progress)
        Summary(campaign.path, measure=measure)  # raises InputError if the runs lack that measure
        remember_measure(campaign.path, measure)
        report(campaign.path)
    return campaign.path


@contextmanager
def open_campaign(
    plan: Suite,
    out: PathLike | None,
    *,
    old_suite: Suite | None = None,
    source: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    builds: dict[str, str] | None = None,
) -> Iterator[Campaign]:
    """Load the solvers, lock the result folder, and yield the campaign, which is ready to run.

    `old_suite` is the suite of `out` if that is being extended, and `source` is the folder that is
    being run again, if any. `builds` has the command for each solver that we built ourselves.
    """
    unavailable = _unavailable(plan, old_suite, Path(out or ""))
    parcels = {x: pack(choice) for x, choice in plan.solvers.items() if x not in unavailable}
    with _restoring_search_path(), closing(Pool(parcels, plan.limits)) as pool:
        versions = _versions(pool)
        runs = sum(1 for _ in jobs_of(plan, versions, plan.repeats))
        record = _record(plan, versions | unavailable, runs, "cluster" if scheduler else jobs or 1)
        commits = {label: solver_commit(plan.solvers[label]) for label in versions}
        record["solver_commits"] = _without_none(**commits)
        record["solver_commits_are"] = _BUILT_BY_US if builds else _NOT_BUILT_BY_US
        record |= _without_none(builds=builds, variants=varied_options(plan.solvers) or None)
        digests = _compare_with_source(source, record) if source else {}
        path = Path(out or default_folder(record))
        record |= _way_back(path)
        opaque = {label for label in versions if is_opaque(plan.solvers[label])}
        with (
            _backend(pool, scheduler, jobs) as backend,
            open_folder(
                path, plan, record, old_suite is not None, opaque, set(unavailable)
            ) as folder,
        ):
            yield Campaign(plan, versions, folder, backend, digests)


def refuse_unmeasurable(plan: Suite, measure: str | None) -> None:
    """Raise InputError before any run is made if the reports could not use this measure."""
    if measure is not None:
        measure_named(measure)
    for label, choice in plan.solvers.items():
        if measure == "cpu" and choice.parsed is not None and choice.parsed.kind == Kind.PIPE:
            raise InputError(
                f"solver {label}: the processor time of a pipe: solver cannot be measured; use the "
                "measure wall, or run it with program:"
            )


def _unavailable(plan: Suite, old_suite: Suite | None, out: Path) -> dict[str, str]:
    """Return the solvers that cannot be found, each with the version that the folder `out` records.

    Such a solver is normally an error. It is tolerated, and keeps its rows, if it comes from
    `old_suite`, the suite of the folder that is being extended.
    """
    unavailable = {}
    for label, choice in plan.solvers.items():
        try:
            refuse_missing(label, choice)
        except InputError as error:
            if old_suite is None or old_suite.solvers.get(label) != choice:
                raise
            warn(f"{error}; its existing rows are kept, but it will not be run")
            unavailable[label] = read_record(out)["solvers"].get(label, "")
    return unavailable


def _versions(pool: Pool) -> dict[str, str]:
    """Load the solvers in parallel, before any run is timed, and return their versions by label."""
    threads = ThreadPoolExecutor(os.cpu_count())
    try:
        with pool.runner() as runner:
            return dict(zip(pool.parcels, threads.map(runner.version, pool.parcels), strict=True))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _backend(
    pool: Pool, scheduler: str | None, jobs: int | None
) -> AbstractContextManager[Backend]:
    if not scheduler:
        return local(pool, jobs or 1)
    try:
        from .cluster import cluster
    except ImportError:
        raise InputError("--scheduler needs Dask: install fishburn with its dask extra") from None
    return cluster(pool, scheduler, jobs)


@contextmanager
def _restoring_search_path() -> Iterator[None]:
    """Undo what a user's generator, which runs in this process, adds to `sys.path`."""
    before = list(sys.path)
    try:
        yield
    finally:
        sys.path[:] = before


def _generator_hash(generator: str) -> str:
    """Return a hash of a user's generator and of the user's modules that it loads."""
    with at("a generator"), Worker(pack(registry.Choice(generator))) as worker:
        worker.start()
        return source_hash(*worker.files)


def _record(plan: Suite, versions: dict[str, str], runs: int, jobs: int | str) -> dict[str, Any]:
    """Return the record of a campaign, which is stored as `environment.json`.

    Its key `campaign` is a hash of the suite and of the code of the solvers and generators. A
    folder can be resumed only by a campaign with the same hash.
    """
    specs = (entry.source for entry in plan.entries if not isinstance(entry.source, System))
    generators = {spec.family: spec.generator for spec in specs if spec.generator}
    generator_hashes = {name: _generator_hash(each) for name, each in generators.items()}
    code = {
        "solvers": {label: versions[label] for label in plan.solvers},
        "own_generators": generator_hashes,
    }
    machine = environment()
    identity = json.dumps([plan.text, code, machine["generators"]])
    return {
        "campaign": hashlib.sha256(identity.encode()).hexdigest()[:16],
        "name": plan.name,
        "runs": runs,
        "started": date.today().isoformat(),
        "jobs": jobs,
        **code,
        "arguments": {
            label: as_arguments(choice, public=True) for label, choice in plan.solvers.items()
        },
        **machine,
    }


def _way_back(folder: Path) -> dict[str, str]:
    """Return the record's path from a result folder up to the working folder, if it lies inside.

    With that path, a repeat finds the solvers from anywhere. It consists only of `..`, so it
    reveals no folder's name.
    """
    if not folder.resolve().is_relative_to(Path.cwd()):
        return {}
    return {"working_folder": os.path.relpath(Path.cwd(), folder.resolve())}


def _without_none(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def _compare_with_source(source: Path, record: dict[str, Any]) -> dict[str, str]:
    """Warn of each difference between `record` and the record of the folder that is run again.

    Return the digest of each instance in that folder, by the instance's name.
    """
    for change in differences(read_record(source), record):
        warn(f"differs from {source}: {change}")
    return {row.instance: row.digest for row in read_rows(source) if row.digest}
