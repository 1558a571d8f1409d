import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from support import CASES

from fishburn.generators.strategies import systems
from fishburn.harness import judge
from fishburn.solvers import System, solve, write
from fishburn.solvers.formats import dc
from fishburn.solvers.plugins.commands import command_line

SYSTEM = System([("x", "y", -1)], [0, 2, 5])


@pytest.mark.parametrize(
    ("output", "status"),
    [
        ("unknown", "unknown"),
        ("", "error"),
        ("(error x)\nunsat", "error"),
        ("sat", "error"),
        ("sat\n((p1 false) (p2 true) (p3 false) (p4 false))", "error"),  # the same model for ever
    ],
)
def test_a_program_that_gives_no_verdict_is_not_believed(file, output, status):
    script = file("fake; solver.py", f"print({output!r})")
    assert solve(SYSTEM, f"smtlib:{sys.executable} '{script}'").status == status


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_yices_reads_what_convert_writes(tmp_path, case):
    write(dc.parse(case["text"]), tmp_path / "a.smt2")
    done = subprocess.run([*command_line("yices-smt2"), tmp_path / "a.smt2"], capture_output=True)
    assert done.stdout.split() == [b"sat" if case["status"] == "feasible" else b"unsat"]


@pytest.mark.parametrize(
    ("script", "status"),
    [
        ("print('timeout')", "timeout"),  # z3 -T
        ("print('(error \"out of memory\")'); exit(101)", "memout"),  # z3 -memory
        ("import os; os.write(2, b'cvc5 interrupted by timeout.'); os.abort()", "timeout"),
        ("exit('unknown option --timeout=3')", "error"),
    ],
)
def test_a_program_that_reaches_its_own_limit(file, script, status):
    assert solve(SYSTEM, f"smtlib:{sys.executable} {file('a.py', script)}").status == status


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_every_atom_is_one_that_qf_idl_allows(tmp_path, case):
    write(dc.parse(case["text"]), tmp_path / "a.smt2")
    atom = r"\([<>]= \(- [a-z]\w* [a-z]\w*\) (\d+|\(- \d+\))\)"
    lines = [x for x in (tmp_path / "a.smt2").read_text().splitlines() if x.startswith("(assert")]
    assert lines and all(
        re.fullmatch(rf"\(assert ({atom}|\(or {atom} {atom}\))\)", x) for x in lines
    )


@pytest.mark.parametrize("encoding", ["order", "arithmetic"])
@pytest.mark.parametrize("solver", ["smt", "yices", "smtlib:z3"])
@settings(max_examples=25)
@given(system=systems())
def test_both_encodings_are_right(solver, encoding, system):
    assert judge(system, solve(system, solver, options={"encoding": encoding})) is None


@pytest.mark.parametrize(("arguments", "starts"), [("--incremental", 1), ('"${1:?}"', 2)])
def test_a_program_is_kept_alive_if_it_allows_that(here, arguments, starts):
    yices = command_line("yices-smt2")[0]
    (here / "mine").write_text(f"#!/bin/sh\necho >> starts\nexec {yices} {arguments}\n")
    (here / "mine").chmod(0o755)
    for _ in range(2):  # the first time, it is also tried out
        (here / "starts").write_text("")
        assert solve(SYSTEM, "smtlib:./mine").solution == {"x": 2, "y": 5}
    assert len((here / "starts").read_text()) == starts
