"""Nothing is lost or repeated, however a campaign stops."""

import errno
import io
import json
import resource
import signal
import subprocess

import pytest
from support import FISHBURN, is_gone, wait_until

from fishburn.harness import bench, load
from fishburn.harness.store import folder
from fishburn.solvers import InputError, InputWarning


def calls(here):
    return (
        [line.split() for line in (here / "calls").read_text().splitlines()]
        if (here / "calls").exists()
        else []
    )


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.filterwarnings("ignore:.*cut off")
def test_the_same_command_resumes(run, here, suite, how):
    words = ["bench", suite(["unruly.py:waits_for_a_gate"], n=[7, 8, 9, 10])]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        [*FISHBURN, *words], stderr=subprocess.PIPE, preexec_fn=restore
    ) as process:
        try:
            wait_until(lambda: len(calls(here)) == 3)
            code, _, errors = run(*words)
            assert code == 2 and "in use" in errors
        finally:
            process.send_signal(how)
        assert b"Traceback" not in process.communicate()[1]
    wait_until(lambda: is_gone(int(calls(here)[-1][1])))

    with open(here / "results/suite-1/runs.csv", "a") as file:
        file.write("chain-shuffled-n9-k8,chain,9")  # as if cut off in mid-row
    assert list(load("results/suite-1").n) == [7, 8]
    (here / "gate").touch()
    assert run(*words)[0] == 0
    assert list(load("results/suite-1").n) == [7, 8, 9, 10]
    assert [n for n, _ in calls(here)] == ["7", "8", "9", "9", "10"]


def test_a_full_disk_loses_no_row(run, here, suite):
    words = ["bench", suite(["unruly.py:waits_for_a_gate"], repeats=20), "--out", "out"]
    full = subprocess.run(
        [*FISHBURN, *words],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
    )
    assert full.returncode == 2 and "run the same command to resume" in full.stderr
    kept = (here / "out/runs.csv").read_text()
    assert kept.count("\n") > 3 and kept.endswith("\n")
    assert run(*words)[0] == 0
    assert (here / "out/runs.csv").read_text().startswith(kept)
    assert list(load("out").repeat) == list(range(20))


def test_a_folder_is_never_overwritten_or_mixed(run, here, suite):
    name = suite(["unruly.py:waits_for_a_gate"])
    rows = (bench(name, "out") / "runs.csv").read_text()
    assert run("bench", name, "--out", "out")[0] == 0
    assert "different campaign" in run("bench", name, "--out", "out", "--timeout", 5)[2]
    with open("unruly.py", "a") as file:
        file.write("# changed\n")
    assert "waits_for_a_gate, or a package" in run("bench", name, "--out", "out")[2]
    assert "holds other files" in run("bench", name, "--out", ".")[2]
    assert "cannot be written" in run("bench", name, "--out", "suite.toml/out")[2]
    assert (here / "out/runs.csv").read_text() == rows and len(calls(here)) == 1


def test_a_row_that_is_written_only_in_part_is_taken_back(here, monkeypatch):
    class FullDisk(io.FileIO):
        def write(self, data):
            super().write(data[:3])
            raise OSError(errno.ENOSPC, "No space left on device")

    (here / "runs.csv").write_text("kept\n")
    monkeypatch.setattr(folder, "open", FullDisk, raising=False)
    with pytest.raises(InputError, match="No space left on device; run the same command to resume"):
        folder.Folder(here, []).write("a whole row\n")
    assert (here / "runs.csv").read_text() == "kept\n"


def test_a_folder_from_another_machine_can_only_be_extended_with_a_warning(suite):
    name = suite(["ordered"])
    path = bench(name, "out") / "environment.json"
    other = {"campaign": "other", "processor": "Abacus"}
    path.write_text(json.dumps(json.loads(path.read_text()) | other))
    with pytest.raises(InputError, match="holds a different campaign .processor was Abacus"):
        bench(name, "out")
    with pytest.warns(InputWarning, match="extending it, though processor was Abacus"):
        bench("out", extend=True)
