import re
import shutil
import subprocess
import sys

import pytest
from hypothesis import given
from support import CASES, with_fewer_examples

from fishburn.generators import generate
from fishburn.generators.strategies import systems
from fishburn.harness import judge
from fishburn.solvers import InputError, System, solve, write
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
    ],
)
def test_a_program_that_gives_no_verdict_is_not_believed(file, output, status):
    script = file("fake; solver.py", f"print({output!r})")
    assert solve(SYSTEM, f"smtlib:{sys.executable} '{script}'").status == status


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_yices_reads_what_convert_writes(tmp_path, case):
    write(dc.parse(case["text"]), tmp_path / "a.smt2")
    done = subprocess.run([*command_line(["yices-smt2"]), tmp_path / "a.smt2"], capture_output=True)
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
@with_fewer_examples
@given(system=systems(largest=0))
def test_both_encodings_are_right(solver, encoding, system):
    assert judge(system, solve(system, solver, options={"encoding": encoding})) is None


@pytest.mark.parametrize(("arguments", "starts"), [("--incremental", 1), ('"${1:?}"', 2)])
def test_a_program_is_kept_alive_if_it_allows_that(here, arguments, starts):
    yices = command_line(["yices-smt2"])[0]
    (here / "mine").write_text(f"#!/bin/sh\necho >> starts\nexec {yices} {arguments}\n")
    (here / "mine").chmod(0o755)
    for _ in range(2):  # the first time, it is also tried out
        (here / "starts").write_text("")
        assert solve(SYSTEM, "smtlib:./mine", options={"encoding": "order"}).solution["x"] == 2
    assert len((here / "starts").read_text()) == starts


def installed(program):
    """Debian's z3 is older than the one in our environment, and prints `echo` differently."""
    if (path := shutil.which(program, path="/usr/bin") or shutil.which(program)) is None:
        pytest.skip(f"{program} is not installed")
    return path


@pytest.mark.parametrize("encoding", ["order", "arithmetic"])
@pytest.mark.parametrize("options", [{}, {"print-success": True}])
@pytest.mark.parametrize(
    "command",
    ["z3", "z3 -in smtlib2_compliant=true", "z3 -v:10", "cvc5", "cvc5 --print-success", "yices"],
)
def test_real_programs_in_each_of_their_manners(command, options, encoding):
    program, _, flags = command.partition(" ")
    solver = "yices" if program == "yices" else f"smtlib:{installed(program)} {flags}"
    for feasible in (True, False):
        system = generate("random", 12, 40, spacing="uneven", feasible=feasible).system
        result = solve(system, solver, timeout=60, options=options | {"encoding": encoding})
        assert judge(system, result) is None


@pytest.mark.parametrize("options", [{"random-sed": 3}, {"logic": "QF_IDLE"}, {"a b": 1}])
@pytest.mark.parametrize("program", ["z3", "cvc5", "yices"])
def test_an_option_that_the_program_does_not_know_is_refused(program, options):
    solver = "yices" if program == "yices" else f"smtlib:{installed(program)}"
    with pytest.raises(InputError, match=next(iter(options))):
        solve(SYSTEM, solver, options=options)
    assert solve(SYSTEM, solver, options={"produce-unsat-cores": False}).status == "feasible"


def test_the_reason_for_unknown_is_asked_for():
    system = generate("random", 400, 16, spacing="uneven").system
    options = {"tlimit-per": 1, "encoding": "arithmetic"}
    assert solve(system, f"smtlib:{installed('cvc5')}", options=options).status == "timeout"


@pytest.mark.parametrize(
    ("script", "status"),
    [
        ("print('success\\nsuccess\\n; sat\\nunsat')", "infeasible"),
        ("print('unsupported\\nunsat')", "error"),  # a verdict on some other system
        ("print('(error \"line 1\\nunsat\\n\")')", "error"),
        ("import os; os.write(2, b'unsat\\n')", "error"),  # diagnostics are not responses
        ("print('unsat so far')", "error"),
        ("print('unknown\\n(:reason-unknown memout)')", "memout"),
    ],
)
def test_responses_are_read_as_the_standard_defines_them(file, script, status):
    assert solve(SYSTEM, f"smtlib:{sys.executable} {file('a.py', script)}").status == status


@pytest.mark.parametrize(
    ("n", "k", "spacing", "first_variable"),
    [(100, 256, "even", "zero"), (100, 256, "uneven", "p1"), (500, 16, "even", "p1")],
)
def test_a_program_gets_the_encoding_that_suits_the_sizes(here, n, k, spacing, first_variable):
    (here / "spy.py").write_text("import shutil, sys; shutil.copy(sys.argv[1], 'seen')")
    solve(generate("random", n, k, spacing=spacing).system, f"smtlib:{sys.executable} spy.py")
    assert re.search(r"declare-fun (\w+)", (here / "seen").read_text())[1] == first_variable


def test_a_program_that_gives_the_same_model_for_ever_is_not_believed(file):
    script = file("a.sh", "echo sat; echo '((zero 0) (d0 5) (d1 3))'")
    result = solve(SYSTEM, f"smtlib:sh {script}", options={"encoding": "arithmetic"})
    assert result.status == "error" and "its values break an assertion" in result.message


@pytest.mark.parametrize(
    ("value", "written"),
    [("a.log", "a.log"), ('my "a".log', '"my ""a"".log"'), ('"a b"', '"a b"'), ("(a b)", "(a b)")],
)
def test_an_option_is_quoted_only_where_it_must_be(here, value, written):
    (here / "spy.sh").write_text('[ -f "$1" ] && cp "$1" seen; echo unsat')
    solve(SYSTEM, "smtlib:sh spy.sh", options={"log": value, "encoding": "order"})
    assert f"(set-option :log {written})\n" in (here / "seen").read_text()
