import subprocess

import pytest
from support import is_gone, wait_until

from fishburn.solvers.plugins import processes


@pytest.mark.parametrize("has_proc", [True, False])
def test_a_whole_tree_is_found_and_killed(has_proc, monkeypatch, tmp_path):
    if not has_proc:
        monkeypatch.setattr(processes, "_PROC", tmp_path)
    script = "sh -c 'setsid sleep 600 & echo $$ $!; wait'; true"
    with subprocess.Popen(["sh", "-c", script], stdout=subprocess.PIPE) as top:
        started = [int(pid) for pid in top.stdout.readline().split()]
        found = processes.descendants(top.pid)
        processes.kill_with_descendants(top.pid)
    wait_until(lambda: all(map(is_gone, started)))
    assert found == started and processes.children(top.pid) == []
