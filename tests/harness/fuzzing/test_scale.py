"""The search finds faults that only some sizes show."""

import os
import re
import subprocess

import pytest
from support import EXAMPLES, FAULTY, FISHBURN

from fishburn.generators import generate
from fishburn.generators.patterns import depths
from fishburn.harness import fuzz
from fishburn.harness.fuzzing import climbing, streams, trial
from fishburn.solvers import read

TUNING = FAULTY.with_name("faults_of_tuning.cpp")
FAULTS = [x for x in re.findall(r'has\("(\w+)"\)', TUNING.read_text()) if x != "overrun"]
OF_LARGE_SYSTEMS = [x for x in FAULTS if re.match("short_|fixed_|iteration", x)]


@pytest.fixture
def with_fault(compile_cpp):
    """Return a function that gives the solver with a fault."""
    library = compile_cpp("a.so", TUNING)
    return lambda fault: {"use": library, "options": {"fault": fault}}


@pytest.fixture
def no_shrinking(monkeypatch):
    monkeypatch.setattr(trial, "investigate", lambda worker, case, *_: case)


def test_the_list_of_faults_is_whole():
    listed = FAULTY.with_name("faults.md").read_text()
    assert len(FAULTS) > 18 and all(f"`{name}`" in listed for name in FAULTS)


def test_every_fault_of_tuning_is_caught(with_fault, no_shrinking):
    solvers = {name: with_fault(name) for name in FAULTS if name not in OF_LARGE_SYSTEMS}
    found = fuzz(solvers, seconds=None, examples=3000, large=False, deep=False, timeout=600)
    assert {case.solver for case in found.cases} == set(solvers)
    assert {case.kind for case in found.cases} <= {"verdict", "optimum", "constraint", "set"}


def test_every_fault_of_large_systems_is_caught(with_fault, no_shrinking, monkeypatch):
    # The probes that are linear for a queue, each at its last two lengths, and some large systems.
    linear = {x: kinds for x, kinds in depths.PROBES.items() if x.listing == "by column"}
    linear = {x: kinds for x, kinds in linear.items() if "cycle" not in kinds}
    monkeypatch.setattr(depths, "PROBES", linear)
    monkeypatch.setattr(climbing, "_LENGTHS", [70_000, 100_000])
    monkeypatch.setattr(climbing, "_expected", lambda *_: 0)
    monkeypatch.setattr(streams, "_EXAMPLES_PER", {"deep": 1 / 12, "large": 1 / 30})
    solvers = {name: with_fault(name) for name in OF_LARGE_SYSTEMS}
    found = fuzz(solvers, seconds=None, examples=1, edges=False, timeout=600)
    kinds = {case.solver: case.kind for case in found.cases}
    assert set(kinds) == set(solvers)
    assert [name for name in kinds if kinds[name] == "crash"] == ["fixed_buffer"]


def test_large_systems_are_large_in_each_size_in_turn(with_fault, monkeypatch):
    monkeypatch.setitem(streams._EXAMPLES_PER, "large", 1 / 15)
    found = fuzz({"right": with_fault("none")}, seconds=None, examples=1, edges=False, timeout=600)
    assert found.passed and found.large == 15 and min(found.largest["right"][:3]) > 2**13


def test_the_solver_without_a_fault_passes(with_fault):
    assert fuzz([with_fault("none")], seconds=None, examples=200, timeout=600).passed


@pytest.mark.parametrize("fault", ["sum_in_32_bits_below_2100000000", "skips_300_windows"])
def test_a_case_with_large_sets_shrinks_to_a_few_constraints(with_fault, fault):
    (case,) = fuzz([with_fault(fault)], seconds=None, examples=3000, deep=False, timeout=600).cases
    assert case.system.m <= 2


def test_a_large_case_shrinks_to_what_matters(with_fault, tmp_path):
    system = generate("two-value", 70_000, m=1).system
    solver = with_fault("short_index")
    (case,) = fuzz([solver], systems=[system], examples=0, out=tmp_path, timeout=600).cases
    assert case.system.n == 2**16 + 1
    assert case.system.m <= 40 and case.shrinking.startswith("shrunk from n = 70,000, m = 52,500")
    assert read(case.path).n == case.system.n


def test_the_summary_gives_the_largest_sizes_and_what_was_unsupported(run, here):
    (here / "shy.py").write_text(
        "from fishburn.solvers import Result, solve\n"
        "f = lambda s: Result('unsupported') if s.n > 200 else solve(s)"
    )
    code, out, _ = run("fuzz", "--solver", "shy.py:f", "--examples", 40, "--without", "huge")
    assert code == 0 and re.search(r"largest: n = 1?\d\d, m = .*; [1-9]\d* unsupported", out)
    words = ["--solver", f"{EXAMPLES / 'my_solver.py'}:solve", "--without", "large"]
    assert " and 0 large" in run("fuzz", *words, "--examples", 20, "--without", "huge")[1]


def test_an_overrun_in_a_library_with_the_address_sanitizer_is_a_saved_case(here):
    """The variables are those of the line in docs/fuzzing.md."""
    header = f"-I{EXAMPLES.parent}/solvers/plugins"
    build = ["g++", "-fsanitize=address", "-shared", "-fPIC", header, TUNING, "-o", "a.so"]
    subprocess.run(build, check=True)
    manual = (EXAMPLES.parent / "docs" / "fuzzing.md").read_text()
    variables = re.search(r"^(LD_PRELOAD=.*?)fishburn fuzz", manual, re.M | re.S)[1]
    words = "fuzz --solver ./a.so:solve --option fault=overrun --examples 1 --out cases"
    command = f"{variables} {' '.join(FISHBURN)} {words}"
    done = subprocess.run(command, shell=True, capture_output=True, text=True, env=os.environ)
    assert done.returncode == 1 and "heap-buffer-overflow" in done.stdout, done.stderr
    assert read(next(here.glob("cases/*.dc"))).n == 2
