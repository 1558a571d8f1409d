"""A researcher's own solvers, generators and files."""

import json
import re
import shutil
import sys

import pytest
from support import EXAMPLES, c_function

from fishburn.generators import generate
from fishburn.harness import bench, fuzz, load
from fishburn.solvers import InputError, InputWarning, System, on_arrays, solve

SMALL = EXAMPLES / "small.dc"
MINE = """
import helper
from fishburn.solvers import System, solve as ours

def solve(system, batch=1):
    return ours(system) if batch == helper.BATCH else None

def make(n, k, seed, gap=0):
    return System([(i, i + 1, gap + seed) for i in range(n - 1)], range(k))
"""
SUITE = """
solvers = ["ordered", "small-batches"]

[solver.small-batches]
use = "mine.py:solve"
options = { batch = 8 }
files = ["kernel.c"]

[[instances]]
family = "mine.py:make"
n = [5, 10]
options = { gap = 1 }

[[instances]]
file = "graphs/**/*.dc"
"""


@pytest.fixture
def lab(here):
    for folder in ("lab/graphs/a", "lab/graphs/b"):
        (here / folder).mkdir(parents=True)
        shutil.copy(SMALL, here / folder)
    files = {"mine.py": MINE, "helper.py": "BATCH = 8", "kernel.c": "", "suite.toml": SUITE}
    for name, text in files.items():
        (here / "lab" / name).write_text(text)
    return here / "lab"


def counts(folder):
    record = json.loads((folder / "environment.json").read_text())
    return record["ran"], record["reused"]


def test_names_options_generators_and_patterns(run, lab):
    code, out, _ = run("bench", "lab/suite.toml", "--out", "out")
    runs = load("out")
    assert code == 0 and "Made 8 runs and reused 0." in out and set(runs.check) == {"ok"}
    assert list(runs.solver[:2]) == ["ordered", "small-batches"]
    names = [
        "lab/mine.py:make-gap=1-n5-k8",
        "lab/mine.py:make-gap=1-n10-k8",
        "a/small.dc",
        "b/small.dc",
    ]
    assert list(runs.instance[::2]) == names and list(runs["size"][:4:2]) == [5, 10]
    assert "Made 0 runs and reused 8." in run("bench", "lab/suite.toml", "--out", "out")[1]
    assert load(bench("out", "again"))[["instance", "version"]].equals(
        runs[["instance", "version"]]
    )
    assert list(load(bench("lab/graphs", solvers="naive")).instance) == names[2:]


@pytest.mark.parametrize("name", ["helper.py", "kernel.c", "mine.py"])
def test_a_change_to_any_part_of_a_solver_is_seen(lab, name):
    folder = bench("lab/suite.toml", "out")
    (lab / name).write_text((lab / name).read_text() + "\n#")
    with pytest.raises(InputError, match="different campaign"):
        bench("lab/suite.toml", "out")
    with pytest.warns(InputWarning, match="has changed, so its|has been rewritten"):
        bench(folder, extend=True)
    assert counts(folder) == (
        (4, 4) if name == "kernel.c" else (6, 2)
    )  # the generator has the others


def test_a_module_found_through_a_computed_path_is_covered(here):
    (here / "far").mkdir()
    (here / "a.py").write_text("import sys\nsys.path.append('f' + 'ar')\nfrom hidden import solve")
    versions = set()
    for answer in ("None", "  {}"):
        (here / "far/hidden.py").write_text(f"solve = lambda system: {answer}")
        versions |= set(load(bench(SMALL, solvers="a.py:solve")).version)
    assert len(versions) == 2


def test_a_rebuilt_solver_gets_no_old_rows(run, compile_cpp):
    library = EXAMPLES / "library.cpp"
    words = ["bench", SMALL, "--solver", compile_cpp("queue", library, EXAMPLES / "program.cpp")]
    words += ["--solver", compile_cpp("a.so", library), "--out", "out"]
    assert run(*words)[0] == 0 and list(load("out").self_reported) == [1, 0]
    compile_cpp("a.so", c_function("return 0;"))
    assert run(*words)[0] == 2
    code, out, _ = run(*words, "--extend")
    assert code == 1 and "Made 1 run and reused 1." in out


def test_extending_runs_only_what_is_missing(run, here, suite):
    folder = bench(suite(["naive"], n=[7], timeout=9), "out")
    first = (folder / "runs.csv").read_text()
    for words, expected in [
        (["out", "--extend", "--solver", "worklist"], (1, 1)),
        (["--extend", "out", "--repeats", 2], (2, 2)),
        ([SMALL, "--out", "out", "--extend"], (4, 4)),
        (["--extend", suite(["naive"], n=[7, 9]), "--out", "out"], (4, 8)),
        (["out", "--extend"], (0, 12)),
    ]:
        assert run("bench", *words)[0] == 0 and counts(folder) == expected
    assert (folder / "runs.csv").read_text().startswith(first)
    assert len(load(bench("out", "again"))) == 12
    assert "could not be compared" in run("bench", "out", "--extend", "--timeout", 5)[2]


def test_functions_and_systems_from_a_script(here):
    def scaled(factor):
        return lambda system: solve(system) if factor == 1 else None

    systems = {"mine": System([("x", "y", -1)], [0, 1]), "chain": generate("chain", 9)}
    folder = bench(systems, "out", solvers={"right": scaled(1), "wrong": scaled(2)})
    assert list(load(folder).check) == ["ok", "wrong"] * 2
    assert counts(bench(systems, "out", solvers={"right": scaled(1), "wrong": scaled(2)})) == (0, 4)
    with pytest.raises(InputError, match="different campaign"):
        bench(systems, "out", solvers={"right": scaled(1), "wrong": scaled(3)})
    with pytest.warns(InputWarning, match="was a function in Python"):
        assert counts(bench(folder, solvers="naive", extend=True)) == (2, 4)
    found = fuzz([on_arrays(lambda a: None)], systems=[systems["mine"]], examples=0)
    assert [case.kind for case in found.cases] == ["verdict"]


def test_a_time_that_cannot_be_true_is_reported_and_not_used(run, file):
    for stated in ("99", "-1", "0", "nan", "1e-9"):
        script = file("a.py", f"print('seconds {stated}'); print('feasible 2 5 5')")
        code, out, _ = run(
            "bench",
            SMALL,
            "--solver",
            f"program:{sys.executable} {script}",
            "--out",
            f"out{stated}",
        )
        row = load(f"out{stated}").iloc[0]
        assert code == 0 and "cannot be true" in out and "cannot be true" in row.message
        assert (row.solve_s, row.self_reported) == (row.total_s, 0)


def test_a_failure_is_saved_with_its_details_and_shown_on_replay(run, here):
    (here / "a.py").write_text(
        "def inner(s):\n    print('got', s.n)\n    1 / 0\nf = lambda s, x: inner(s)"
    )
    solver = ["--solver", "a.py:f", "--option", "x=[1]"]
    code, out, _ = run("bench", SMALL, *solver, "--out", "out")
    logs = [path.read_text() for path in here.glob("out/wrong/*.log")]
    assert code == 1 and "--option 'x=[1]'" in out and "shrunk from n = 3, m = 3, k = 3 to" in out
    code, out, _ = run("fuzz", "--replay", "out/wrong", *solver)
    assert code == 1 and len(logs) == 2
    assert all("line 3, in inner" in text and "got " in text for text in (*logs, out))


LIMITED = """
from fishburn.solvers import solve as ours
def solve(system, limit=0, more=()):
    return ours(system) if limit is None and None in more else None
"""


@pytest.mark.parametrize("old_format", [False, True])
def test_the_option_none_is_none_again_when_a_folder_is_extended(run, here, old_format):
    (here / "a.py").write_text(LIMITED)
    options = ["--option", "limit=null", "--option", "more=[null]"]
    assert run("bench", SMALL, "--solver", "a.py:solve", *options, "--out", "out")[0] == 0
    if old_format:
        stored = here / "out" / "suite.toml"
        as_text = 'options = { limit = "None", more = ["None"] }'
        text = re.sub("options = .*", as_text, stored.read_text())
        stored.write_text(text.replace("format = 5", "format = 3"))
    code, out, _ = run("bench", "--extend", "out", "--repeats", 2)
    assert code == 0 and "Made 1 run and reused 1." in out


def test_an_option_that_no_file_can_hold_is_never_passed_as_text(here):
    (here / "a.py").write_text(LIMITED)
    solver = {"use": "a.py:solve", "options": {"limit": None, "more": {None}}}
    folder = bench(SMALL, "out", solvers=[solver])
    with pytest.warns(InputWarning, match="had an object as an option"):
        assert list(load(bench(folder, repeats=2, extend=True)).check) == ["ok"]
