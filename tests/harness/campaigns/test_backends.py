import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from fishburn.harness.campaigns import backends


def test_a_runner_created_while_another_job_finishes_is_closed_too(monkeypatch):
    running, may_finish, runners = threading.Event(), threading.Event(), []

    class FakeRunner:
        def __init__(self, parcels, limits):
            self.closed = False
            if runners:  # the first job returns its runner while the second runner is being created
                may_finish.set()
                first_job.result(60)
            runners.append(self)

        def run(self, job):
            running.set()
            may_finish.wait(60)

        def close(self):
            self.closed = True

    monkeypatch.setattr(backends, "Runner", FakeRunner)
    pool = backends.Pool({}, None)
    with ThreadPoolExecutor() as threads:
        first_job = threads.submit(pool.run, None)
        running.wait(60)
        pool.run(None)
    pool.close()
    assert [runner.closed for runner in runners] == [True, True]


def test_a_closed_pool_starts_no_runner():
    pool = backends.Pool({}, None)
    pool.close()
    with pytest.raises(RuntimeError, match="the campaign has ended"):
        pool.run(None)
