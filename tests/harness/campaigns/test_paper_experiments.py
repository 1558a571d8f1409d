"""An ablation, every family, raised limits, and a repeat from another folder."""

import re
import shutil
from pathlib import Path

import pytest
from support import EXAMPLES

from fishburn.generators.families import FAMILIES
from fishburn.harness import bench, compare, load
from fishburn.harness.reports.ratio_tables import ablation_table
from fishburn.harness.reports.summary import Summary
from fishburn.harness.store.record import read_record
from fishburn.harness.suites.reading import find_suite
from fishburn.solvers import InputError, InputWarning

TUNED = """
from fishburn.solvers import Result, solve as ours
def solve(system, order, sweeps, fixed):
    assert fixed == [1, 2]
    work = 100 * {"drop": 1, "fifo": 3}[order] * (1 + sweeps * (system.n == 7))
    return Result("feasible", ours(system).solution, work=work)
"""
ABLATION = """
solvers = ["mine", "naive"]
[solver.mine]
use = "code/tuned.py:solve"
options = { fixed = [1, 2] }
vary = { order = ["drop", "fifo"], sweeps = [0, 3] }
[[instances]]
family = "chain"
n = 7
[[instances]]
family = "code/own.py:make"
"""
OWN = """
from fishburn.solvers import System
def make(n, k, seed): return System([(0, 1, -1)], range(k))
"""
EFFECTS = [
    ["order", "drop", "4/4", "1.00", "-", "-", "-", "-"],
    ["order", "fifo", "4/4", "3.00", "-", "-", "3.00", "3.00"],
    ["sweeps", "0", "4/4", "1.00", "-", "-", "-", "-"],
    ["sweeps", "3", "4/4", "2.00", "-", "-", "1.00", "4.00"],
]


@pytest.mark.filterwarnings("ignore:differs from")
def test_an_ablation_is_repeated_whole_from_another_folder(run, here, monkeypatch):
    (here / "project" / "code").mkdir(parents=True)
    monkeypatch.chdir("project")
    for name, text in {"code/tuned.py": TUNED, "code/own.py": OWN, "a.toml": ABLATION}.items():
        Path(name).write_text(text)
    first = bench("a.toml", "results/first", measure="work").resolve()
    labels = [f"mine order={x} sweeps={y}" for x in ("drop", "fifo") for y in (0, 3)]
    assert list(load(first).solver.unique()) == [*labels, "naive"]
    assert ablation_table(Summary(first)).rows == EFFECTS
    assert (
        Summary(first, ["mine"]).solvers == labels
        and "ablation" in (first / "tables.tex").read_text()
    )
    out = run("report", first)[1]
    assert re.search(r"sweeps=0 +sweeps=3 +sweeps=0 +sweeps=3 +naive\n", out)
    assert re.search(r"\norder +fifo +4/4 +3.00 ", out)
    (here / "elsewhere").mkdir()
    monkeypatch.chdir(here / "elsewhere")
    again = bench(first, "again")
    assert ablation_table(Summary(again)).rows == EFFECTS
    found = compare(first, again)
    assert not found.regressions and found.reproduction.endswith("for 10 results.")


def test_a_function_can_be_varied_from_python(here):
    def declines(system, depth):
        return None if depth else {}

    given = {"use": declines, "vary": {"depth": [1, [2, 3]]}}
    plan = find_suite(EXAMPLES / "small.dc", {"solvers": given}, {})
    options = {label: choice.options for label, choice in plan.solvers.items()}
    assert options == {"declines depth=1": {"depth": 1}, "declines depth=[2, 3]": {"depth": [2, 3]}}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("vary = [1, 2]", "vary must be a table of lists"),
        ("vary = { a = 1 }", "a must be a list of values"),
        ("vary = { a = [] }", "a must be a list of values"),
        ("vary = { a = [1, 1] }", "lists a value twice"),
        ("vary = { a = [1] }\noptions = { a = 2 }", "a stands in both"),
        (f"vary = {{ a = {[*range(40)]}, b = {[*range(40)]} }}", "limit of 1,000"),
        ("vari = { a = [1] }", "did you mean vary"),
    ],
)
def test_a_bad_vary_names_the_solver(file, lines, message):
    path = file("a.toml", f"[solver.cpsat]\n{lines}\n[[instances]]\nfamily = 'chain'")
    with pytest.raises(InputError, match=f"solver cpsat: .*{message}"):
        find_suite(path, {}, {})


@pytest.mark.filterwarnings("error")
def test_the_suite_families_has_every_variant_feasible_and_not():
    specs = [entry.source for entry in find_suite("families", {}, {}).entries]
    wanted = {
        (name, variant, feasible)
        for name, family in FAMILIES.items()
        for variant in family.variants
        for feasible in {False, variant not in family.never_feasible}
    }
    assert {(each.family, each.variant, each.feasible) for each in specs} == wanted


def test_an_impossible_pair_is_left_out_with_a_note_unless_it_is_all(file):
    table = "[[instances]]\nfamily = 'cycle'\nvariant = {}\nfeasible = {}"
    with pytest.warns(InputWarning, match="negative variant of cycle is never feasible"):
        plan = find_suite(
            file("a.toml", table.format(["zero", "negative"], "[true, false]")), {}, {}
        )
    assert len(plan.entries) == 3
    with pytest.raises(InputError, match="never feasible"):
        find_suite(file("a.toml", table.format(["negative"], "true")), {}, {})


LIMITED = """
import clocks
from fishburn.solvers import solve as ours
def slow(system):
    clocks.spend(system.n)
    return ours(system)
def large(system):
    held = b"x" * (100_000_000 if system.n >= 8 else 0)
    return ours(system)
"""


def test_a_higher_limit_makes_again_only_the_runs_that_hit_the_lower(run, suite):
    Path("limited.py").write_text(LIMITED)
    solvers = ["limited.py:slow", "limited.py:large"]
    bench(suite(solvers, n=[6, 8, 10], timeout=7, memory=50, skip_larger=True), "out")
    for words, made, slow, large in [
        (["--timeout", 9], 2, "feasible feasible timeout", "feasible memout skipped"),
        (["--memory", 500], 2, "feasible feasible timeout", "feasible feasible feasible"),
        (["--timeout", 9], 0, "feasible feasible timeout", "feasible feasible feasible"),
    ]:
        assert run("bench", "--extend", "out", *words)[0] == 0
        runs = load("out").sort_values("size").groupby("solver").status.agg(" ".join)
        assert (read_record(Path("out"))["ran"], *runs[solvers]) == (made, slow, large)
    assert "Limits: 9 s, 500 MB" in Summary(Path("out")).setting
    assert "could not be compared" in run("bench", "--extend", "out", "--threads", 2)[2]


def test_a_missing_generator_is_never_replaced_by_the_folder_s_own(here):
    (here / "code").mkdir()
    (here / "code" / "family.py").write_text(OWN)
    (here / "a.toml").write_text("solvers = 'naive'\n[[instances]]\nfamily = 'code/family.py:make'")
    shutil.move("code/family.py", bench("a.toml", "out"))
    with pytest.raises(InputError, match="code/family.py:make: there is no such file"):
        bench("out", "again")
