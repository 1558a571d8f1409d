import csv
import getpass
import json
import os
import shlex
import socket
from dataclasses import replace
from pathlib import Path

import pytest
from support import EXAMPLES, FAULTY

from fishburn.generators.families import FAMILIES, Spec
from fishburn.harness import bench, load
from fishburn.solvers import InputError, InputWarning, read


def test_the_quick_suite_covers_every_family_and_solver(run):
    code, out, errors = run("bench", "--timeout", 300)  # pysmt may need over 10 s on a busy machine
    runs = load("results/quick-1")
    assert code == 0 and "No wrong answer" in out and "done" in errors
    assert len(out.splitlines()) <= 30 and max(map(len, out.splitlines())) <= 100
    assert set(runs.family) == set(FAMILIES)
    assert {"naive", "worklist", "cpsat", "smt"} <= set(runs.solver)
    assert set(runs.check) == {"ok"} and set(runs.status) == {"feasible", "infeasible"}
    assert ((runs.encode_s + runs.solve_s - runs.total_s).abs() < 1e-4).all()
    work = runs[runs.series == "long chain"].groupby("solver").work
    assert (
        work.last()["naive"] / work.first()["naive"]
        > 150
        > 20
        > work.last()["worklist"] / work.first()["worklist"]
    )
    assert (runs.work.dtype, runs.total_s.dtype) == ("Int64", "float64")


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


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        (lambda made: {"greatest": made.greatest + 1}, "with another greatest solution"),
        (lambda made: {"status": "infeasible"}, "to be infeasible"),
    ],
)
def test_an_answer_is_also_held_against_the_construction(suite, monkeypatch, claim, cause):
    build = Spec.build
    monkeypatch.setattr(Spec, "build", lambda spec: replace(build(spec), **claim(build(spec))))
    (row,) = load(bench(suite(["worklist"]), "out")).itertuples()
    assert (row.check, row.cause) == ("wrong", f"the instance was built {cause}")


def test_an_instance_that_has_changed_is_never_taken_for_the_old_one(suite, monkeypatch):
    old, build = bench(suite(["ordered"]), "old"), Spec.build
    monkeypatch.setattr(Spec, "build", lambda spec: build(replace(spec, n=spec.n + 1)))
    with pytest.warns(InputWarning, match="is not the same as in the result folder"):
        assert list(load(bench(old, "new")).n) == [8]
    with pytest.raises(InputError, match="is not the same instance as in earlier rows"):
        bench(old, extend=True, repeats=2)
    assert list(load(old).n) == [7]


def test_a_solver_that_is_edited_during_a_campaign_stops_it(here, suite):
    def edit(done, *_):
        if done:
            (here / "my_solver.py").write_text("def solve(system): return None")
            os.utime(here / "my_solver.py", (0, 0))

    with pytest.raises(InputError, match="solver my_solver.py:solve has changed"):
        bench(suite(["my_solver.py:solve"], repeats=2), "out", progress=edit)
    assert list(load("out").check) == ["ok"]


def test_a_missing_solver_keeps_its_rows_but_cannot_be_added(here, suite):
    out = bench(suite(["my_solver.py:solve"]), "out")
    (here / "my_solver.py").unlink()
    with pytest.warns(InputWarning, match="its existing rows are kept"):
        assert len(load(bench(out, extend=True))) == 1
        with pytest.raises(InputError, match="other.py:solve.*there is no such file"):
            bench(out, extend=True, solvers="other.py:solve")


def test_a_smaller_size_that_is_added_later_is_not_skipped(suite):
    bench(suite(["unruly.py:hangs"], n=[7], skip_larger=True), "out")
    bench(suite(["unruly.py:hangs"], n=[6, 8], skip_larger=True), "out", extend=True)
    runs = load("out").sort_values("size")
    assert list(runs.status) == ["feasible", "timeout", "skipped"]


def test_larger_sizes_are_skipped_and_shown_so(run, suite):
    name = suite(["unruly.py:hangs"], n=[9, 7], skip_larger=True, repeats=2)
    code, out, _ = run("bench", name, "--out", "out")
    assert list(load("out").status) == ["timeout", "skipped", "skipped", "skipped"]
    assert code == 3 and "4 runs gave no answer: 1 timeout, 3 skipped." in out


def test_repeats_are_interleaved_on_fresh_systems(suite):
    runs = load(bench(suite(["unruly.py:marks", "naive"], repeats=2), "out", jobs=1))
    assert list(runs.solver) == ["unruly.py:marks", "naive", "naive", "unruly.py:marks"]
    assert set(runs.check) == {"ok"}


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
