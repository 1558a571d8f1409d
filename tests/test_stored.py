"""What users stored with an earlier release still opens. The samples are never regenerated."""

import shutil

import pytest
from support import MOODY, ROOT

from fishburn.harness import bench, compare, fuzz, load, report
from fishburn.harness.reports.history import history_table
from fishburn.harness.store.history import read_history
from fishburn.solvers import check, read, read_certificate, solve

STORED = ROOT / "tests" / "stored" / "1"


@pytest.mark.parametrize("name", ["system.dc", "system.csv", "system.npz"])
def test_stored_systems_and_certificates_open(name):
    system = read(STORED / name)
    least = {x: str(value) for x, value in solve(system, goal="least").solution.items()}
    assert least == {"spare": "0", "x": "1/2", "a b": "3/2", "big": str(10**30)}
    assert check(system, read_certificate(STORED / "certificate.json"))


@pytest.mark.filterwarnings("ignore:differs from")
@pytest.mark.parametrize("version", ["1", "2", "3", "4", "5"])
def test_a_stored_result_folder_opens_and_runs_again(here, version):
    old = shutil.copytree(STORED.with_name(version) / "results", here / "old")
    assert report(old).exists()
    new, same = bench(old, "new"), ["instance", "digest", "solver", "status", "check"]
    before, after = (sorted(load(folder)[same].values.tolist()) for folder in (old, new))
    assert len(before) == 4 and before == after
    assert compare(old, new).compared == 4


@pytest.mark.parametrize("name", ["windows.csv", "windows.npz"])
def test_stored_systems_of_format_2_open(name):
    system = read(STORED.with_name("2") / name)
    assert solve(system).solution == {"start": 31_535_400, "end": 31_536_000, "lunch": 45_000}
    assert solve(system, goal="least").solution == {"start": 5, "end": 700, "lunch": 43_200}


def test_a_stored_rounded_cycle_is_verified():
    folder = STORED.with_name("2")
    certificate = read_certificate(folder / "certificate.json")
    assert certificate.kind == "rounded-cycle" and check(read(folder / "rounded.dc"), certificate)


def test_a_stored_suite_of_format_3_keeps_the_name_of_its_series(here):
    suite = STORED.with_name("3") / "results" / "suite.toml"
    assert load(bench(suite, "new", solvers=["tarjan"])).series[0] == "short chain"


def test_a_stored_wrong_answer_keeps_its_cause_and_its_files(here):
    folder = shutil.copytree(STORED.with_name("3") / "failure", here / "old")
    (run,) = load(folder).itertuples()
    assert (run.check, run.cause) == ("wrong", "breaks x - y <= -2, with the values 3 and 3")
    assert [read(folder / name).m for name in (run.saved_file, run.shrunk_file)] == [3, 2]
    assert run.cause.replace("<", "&lt;") in report(folder).read_text()


def test_a_stored_case_is_replayed_with_its_earlier_call():
    """The solver fails only after an infeasible system, which the `.replay` file names."""
    cases = STORED.with_name("3") / "cases"
    (case,) = fuzz(f"{MOODY}:after_infeasible", replay=cases).cases
    assert case.kind == "verdict"
    assert fuzz("worklist", replay=cases).passed


def test_a_stored_suite_of_format_4_keeps_the_option_none(here):
    (here / "mine.py").write_text(
        "from fishburn.solvers import solve as ours\n"
        "solve = lambda s, limit, sizes: ours(s) if (limit, sizes) == (None, [1, 2]) else None"
    )
    assert list(load(bench(STORED.with_name("4") / "suite.toml", "new")).check) == ["ok"]


def test_a_stored_folder_of_format_5_keeps_its_ablation_and_its_measure(here):
    page = report(STORED.with_name("5") / "results", out="paper")
    assert "each option on processor time" in page.with_name("tables.tex").read_text()


def test_a_stored_history_opens():
    _, steps = read_history(STORED.with_name("5") / "history")
    assert [x.verdict for step in steps for x in step.changes] == [
        "slower",
        "unbuilt",
        "faster",
        "wrong",
    ]
    assert history_table(steps).rows[3][1:] == ["Finish the rewrite", "150 ms", "50.0 ms, faster"]
