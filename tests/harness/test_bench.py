import csv
import getpass
import json
import shlex
import socket
from dataclasses import replace
from pathlib import Path

import pytest
from support import EXAMPLES, FAULTY, is_gone

from fishburn.generators import generate
from fishburn.generators.families import FAMILIES, Spec
from fishburn.harness import bench, load
from fishburn.harness.suite import find_suite, shipped
from fishburn.solvers import InputWarning, jit, read, registry
from fishburn.solvers.request import Request


def test_the_quick_suite_covers_every_family_and_solver(run):
    code, out, errors = run("bench")
    runs = load("results/quick-1")
    assert code == 0 and "No wrong answer" in out and "done" in errors
    assert set(runs.family) == set(FAMILIES)
    assert {"naive", "worklist", "cpsat", "smt"} <= set(runs.solver)
    assert set(runs.check) == {"ok"} and set(runs.status) == {"feasible", "infeasible"}
    assert ((runs.encode_s + runs.solve_s - runs.total_s).abs() < 1e-4).all()
    assert (runs.work.dtype, runs.total_s.dtype) == ("Int64", "float64")


@pytest.mark.parametrize("name", shipped())
def test_shipped_suites_are_valid(name):
    assert find_suite([name], {}, {}).entries


def test_the_solvers_agree_on_published_schedules(run, data):
    files = sorted((data / "rcpsp-max" / "sm_j10").iterdir())
    assert run("bench", *files, "--values", "0..27", "--out", "out")[0] == 0
    runs = load("out")
    assert len(runs) == 100 and set(runs.check) == {"ok"}
    rows = csv.DictReader((data / "horizons.csv").read_text().splitlines())
    fits = {
        Path(row["file"]).name
        for row in rows
        if "sm_j10" in row["file"] and int(row["horizon"]) <= 27
    }
    assert set(runs[runs.status == "feasible"].instance) == fits


def test_a_wrong_answer_is_named_saved_shrunk_and_reproduced(run, here, suite):
    solvers = ["--solver", f"{FAULTY}:three_sweeps", "--solver", "worklist"]
    code, out, _ = run("bench", suite(["naive"], n=[300]), *solvers, "--out", "out")
    runs = load("out")
    assert code == 1 and "FAILED: 1 wrong answer, by faulty.py:three_sweeps" in out
    assert list(runs.check) == ["wrong", "ok"]
    assert read(next(here.glob("out/wrong/faulty*.dc"))).m <= 6
    command = shlex.split(out.partition("reproduce: fishburn")[2].splitlines()[0])
    assert run(*command)[0] == 1


def test_an_answer_is_also_held_against_the_construction(suite, monkeypatch):
    build = Spec.build
    monkeypatch.setattr(
        Spec, "build", lambda spec: replace(build(spec), greatest=build(spec).greatest + 1)
    )
    assert list(load(bench(suite(["worklist"]), "out")).check) == ["wrong"]


def test_a_hang_a_hog_and_a_crash_are_one_row_each(run, here, suite):
    solvers = [f"unruly.py:{name}" for name in ("hangs", "hogs", "crashes", "raises")]
    code, _, _ = run(
        "bench", suite([*solvers, "worklist"], n=[7, 6], timeout=3, memory=200), "--out", "out"
    )
    runs = load("out").set_index("n")
    assert code == 1
    assert list(runs.loc[7].status) == ["timeout", "memout", "error", "error", "feasible"]
    assert list(runs.loc[7].check) == ["unchecked"] * 4 + ["ok"]
    assert runs.loc[7].total_s.isna().sum() == 4
    assert "exit code 7" in runs.loc[7].message.iloc[2]
    assert set(runs.loc[6].check) == {"ok"}
    assert all(is_gone(int(pid)) for pid in (here / "pids").read_text().split())


def test_larger_sizes_are_skipped_and_shown_so(run, suite):
    name = suite(["unruly.py:hangs"], n=[9, 7], timeout=0.5, skip_larger=True, repeats=2)
    code, out, _ = run("bench", name, "--out", "out")
    assert list(load("out").status) == ["timeout", "skipped", "skipped", "skipped"]
    assert code == 3 and "1 timeout, 1 skipped" in out


def test_repeats_are_interleaved_on_fresh_systems(suite):
    runs = load(bench(suite(["unruly.py:marks", "naive"], repeats=2), "out", jobs=1))
    assert list(runs.solver) == ["unruly.py:marks", "naive", "naive", "unruly.py:marks"]
    assert set(runs.check) == {"ok"}


@pytest.mark.parametrize("name", ["ordered", "worklist", "naive", "two-sat", "bellman-ford"])
def test_the_warm_up_leaves_nothing_to_compile(name):
    from fishburn.harness.worker_process import _warm_up

    jit.force_compiling(True)
    try:
        _warm_up(solver := registry.find(name), compiled=True)
        before = jit.compilations()
        for family in ("random", "chain", "cycle", "worst-case"):
            for k in (2, 16, 300):
                solver(generate(family, 60, k, spacing="uneven").system, Request())
        assert jit.compilations() == before
    finally:
        jit.force_compiling(None)


def test_a_folder_holds_no_path_and_no_name_of_this_machine(here, suite):
    suite([])
    folder = bench(EXAMPLES / "small.dc", here / "out", solvers=[f"{FAULTY}:not_greatest", "yices"])
    bench(suite([f"{here / 'unruly.py'}:raises"]), here / "other")
    for path in [*folder.rglob("*.*"), *(here / "other").rglob("*.*")]:
        if path.suffix in (".csv", ".json", ".toml", ".md", ".tex", ".dc"):
            text = path.read_text()
            assert not any(
                word in text
                for word in (str(here.parent), str(EXAMPLES.parent), f"/{getpass.getuser()}")
            )
    assert (
        socket.gethostname() not in json.loads((folder / "environment.json").read_text()).values()
    )


def test_a_folder_runs_again_from_its_record(here):
    (here / "a.dc").write_text("values: 0..3\nx - y <= -1\n")
    old = bench("a.dc", "old", solvers=["naive"], goals=["least", "any"])
    (here / "a.dc").unlink()
    record = json.loads((old / "environment.json").read_text())
    (old / "environment.json").write_text(json.dumps(record | {"processor": "Abacus"}))
    with pytest.warns(InputWarning, match="processor was Abacus") as warned:
        new = bench(old, "new")
    same = ["instance", "digest", "solver", "goal", "status", "work"]
    assert len(warned) == 1 and load(new)[same].equals(load(old)[same])


def test_files_of_one_name_and_circuits_are_instances(here):
    for folder in "ab":
        (here / folder).mkdir()
        (here / folder / "p.csv").write_text((EXAMPLES / "paths.csv").read_text())
    runs = load(
        bench(["a/p.csv", "b/p.csv"], "out", solvers=["naive"], shifts="0,0.5", period=2.5, jobs=2)
    )
    assert sorted(runs.instance) == ["p.csv", "p.csv (2)"] and set(runs.status) == {"feasible"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solver = 1", "unknown key 'solver' (did you mean solvers?)"),
        ("timeout = -1", "timeout must be a positive number"),
        ("repeats = 1.5", "repeats must be a positive whole number"),
        ("solvers = [", "suite.toml: "),
        ("format = 9", "upgrade"),
        ("", "at least one [[instances]]"),
        ("[[instances]]\nn = 5", "instances table 1: needs a family or a file"),
        ("[[instances]]\nfamily = 'grid'\nn = [9, 'many']", "instances table 1: grid: n must be"),
        ("[[instances]]\nfamily = 'worst-case'\nvariant = 'ladder'\nn = 5", "n must be"),
        ("[[instances]]\nfile = 'none.dc'", "none.dc: cannot be read"),
        ("solvers = 'unruly.py:none'\n[[instances]]\nfamily = 'grid'", "has no function none"),
    ],
)
def test_a_bad_suite_is_refused_before_any_work(run, here, suite, text, message):
    (here / "suite.toml").write_text(text)
    code, _, errors = run("bench", "suite.toml", "--out", "out")
    assert code == 2 and message in errors and errors.count("\n") == 1
    assert not (here / "out").exists()
