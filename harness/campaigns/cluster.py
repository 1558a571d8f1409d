"""The back end that runs a campaign's jobs on a Dask cluster."""

import asyncio
import pickle
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import dask.config
from distributed import Client, KilledWorker, SchedulerPlugin, WorkerPlugin, get_worker
from distributed.comm.core import CommClosedError

from ...solvers import InputError, System
from ...solvers.model.errors import warn
from ..isolation.server import retire_servers
from .backends import Backend, Pool
from .runner import JudgedRun, Meeting

_WAIT_FOR_WORKER_S = 60  # a campaign stops if the cluster has no worker for this long


@contextmanager
def cluster(pool: Pool, address: str, jobs: int | None) -> Iterator[Backend]:
    """Yield a back end that runs the solvers of `pool` on the cluster at `address`.

    If `jobs` is None, as many jobs run at a time as the cluster has threads.
    """
    pool.close()  # each Dask worker gets a pool of its own
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {address}: {' '.join(str(error).split())}") from None
    with client:
        campaign = _ClusterCampaign(client, pool)
        try:
            while not (threads := client.nthreads()):
                campaign.watch()
                time.sleep(0.2)
            yield Backend(campaign.submit, jobs or sum(threads.values()), campaign.watch)  # type: ignore
        except KilledWorker:
            raise InputError(
                "a Dask worker died each time that one of the runs was tried; "
                "run the same command to resume"
            ) from None
        except (CancelledError, ConnectionError, CommClosedError):
            raise InputError(
                f"the connection to scheduler {address} was lost; run the same command to resume"
            ) from None


class _ClusterCampaign:
    """Sets up the cluster's workers for one campaign, and submits its jobs."""

    def __init__(self, client: Any, pool: Pool) -> None:
        self._client = client
        self._name = f"fishburn-{uuid.uuid4().hex}"
        self._executor = client.get_executor(pure=False)  # otherwise Dask would merge equal calls
        self._sent: tuple[System, Any] | None = None  # the latest instance, and its Dask future
        self._deadline: float | None = None
        client.register_plugin(_EndsWithClient(self._name, client.id))
        client.register_plugin(_Solvers(self._name, pool))

    def submit(self, meeting: Meeting) -> "Future[list[JudgedRun]]":
        """Submit jobs. All the jobs on one system share a future, which a worker fetches once."""
        source = meeting[0].entry.source
        if isinstance(source, System):
            if self._sent is None or self._sent[0] is not source:
                # Unlike scattered data, the result of a task survives the loss of its worker.
                with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
                    future = self._client.submit(pickle.loads, pickle.dumps(source), pure=False)
                self._sent = source, future
            source = self._sent[1]
        return self._executor.submit(_run, self._name, _with_source(meeting, None), source)

    def watch(self) -> None:
        """Stop a campaign whose cluster has no worker, since Dask itself would wait for ever."""
        if self._client.nthreads():
            self._deadline = None
        elif self._deadline is None:
            self._deadline = time.monotonic() + _WAIT_FOR_WORKER_S
            warn(f"the cluster has no worker; waiting {_WAIT_FOR_WORKER_S} s for one to join")
        elif time.monotonic() > self._deadline:
            raise InputError(
                f"the cluster had no worker for {_WAIT_FOR_WORKER_S} s; "
                "run the same command to resume"
            )


class _Solvers(WorkerPlugin):
    """Gives each Dask worker, even one that joins later, a pool of the campaign's solvers."""

    def __init__(self, name: str, pool: Pool) -> None:
        self.name, self._parcels, self._limits = name, pool.parcels, pool.limits

    def setup(self, worker: Any) -> None:
        self.pool = Pool(self._parcels, self._limits)

    def teardown(self, worker: Any) -> None:
        self.pool.close()
        retire_servers()


class _EndsWithClient(SchedulerPlugin):
    """Removes a campaign's plugins once its client has gone, whether it ended or was killed."""

    def __init__(self, name: str, client_id: str) -> None:
        self.name, self._client_id = name, client_id

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client_id:
            scheduler.remove_plugin(self.name)
            self._removal = asyncio.create_task(self._remove_from_workers(scheduler))

    async def _remove_from_workers(self, scheduler: Any) -> None:
        with suppress(OSError, ValueError):  # the cluster may be closing too
            await scheduler.unregister_worker_plugin(None, self.name)


def _run(plugin_name: str, meeting: Meeting, source: Any) -> list[JudgedRun]:
    plugin: Any = get_worker().plugins[plugin_name]
    return plugin.pool.run(_with_source(meeting, source))


def _with_source(meeting: Meeting, source: Any) -> Meeting:
    return [replace(job, entry=replace(job.entry, source=source)) for job in meeting]
