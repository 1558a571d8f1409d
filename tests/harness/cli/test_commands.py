import json
import os
import subprocess
import sys
from unittest.mock import Mock

import pytest
from support import EXAMPLES, FAULTY

from fishburn.harness.cli import main

SMALL, CIRCUIT = EXAMPLES / "small.dc", EXAMPLES / "pipeline.bench"


def test_json_numbers_are_whole_or_exact_strings(run, file):
    code, out, _ = run(
        "solve", file("a.dc", "x - y <= -1\nz in {1/3}"), "--values", "-1,2.5", "--json"
    )
    assert (code, json.loads(out)) == (
        0,
        {"status": "feasible", "solution": {"x": -1, "y": "2.5", "z": "1/3"}},
    )


def test_no_answer_exits_3_and_a_wrong_one_exits_1(run):
    assert run("solve", SMALL, "--solver", "two-sat")[0] == 3
    code, out, _ = run("solve", SMALL, "--solver", f"{FAULTY}:not_greatest", "--json")
    assert code == 1 and json.loads(out)["status"] == "error"
    assert json.loads(run("solve", SMALL, "--solver", f"{FAULTY}:harmless_chatter", "--json")[1])[
        "solution"
    ]


def test_generate_and_convert_keep_the_answer(run):
    assert (
        run(
            "generate",
            "worst-case",
            "-n",
            12,
            "-k",
            5,
            "--seed",
            3,
            "--spacing",
            "uneven",
            "-o",
            "a.npz",
        )[0]
        == 0
    )
    assert run("convert", "a.npz", "b.csv")[0] == run("convert", "b.csv", "c.dc.gz")[0] == 0
    assert (
        len({run("solve", name, "--goal", "least")[1] for name in ("a.npz", "b.csv", "c.dc.gz")})
        == 1
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "required: COMMAND"),
        (["solve", "none.dc"], "none.dc: cannot be read"),
        (["solve", "."], "cannot be read"),
        (["solve", SMALL, "--solver", "cpsta"], "known: ordered, worklist"),
        (["solve", SMALL, "--goal", "best"], "greatest"),
        (["solve", SMALL, "--values", "nan"], "not a finite number"),
        (["solve", SMALL, "--solver", "smt", "--certificate", "c"], "gives no certificates"),
        (["solve", SMALL, "--certificate", "no/folder/c"], "cannot be written"),
        (["check", SMALL, SMALL], "is not a certificate"),
        (["generate", "randon"], "known: random, chain"),
        (["generate", "random", "-n", "10000000", "-o", "a.xls"], "unknown output format"),
        (["bench", "quik"], "did you mean quick"),
        (["bench", "--timeout", "nan"], "not a positive number"),
        (["bench", CIRCUIT], "is a circuit"),
        (["bench", "--jobs", 1025], "from 1 to 1024, not 1,025"),
        (["bench", SMALL, "--extend"], "--extend needs a result folder"),
        (["bench", SMALL, "--solver", "pipe:cat", "--measure", "cpu"], "run it with program:"),
        (["report", "."], "not a result folder"),
        (["fuzz", "--replay", "."], "no .dc files"),
        (["skew", CIRCUIT], "one of the arguments"),
        (["skew", CIRCUIT, "--shifts", "0", "--pin", "Z=0"], "no register 'Z'"),
        (["skew", CIRCUIT, "--shifts", "0", "--period", "-1"], "period: -1 is negative"),
        (["skew", CIRCUIT, "--domains", "2", "--step", "1e-12"], "more than the limit"),
        (["skew", CIRCUIT, "--shifts", "0", "--plot", "a.doc"], "unknown picture format"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(run, words, message):
    code, out, errors = run(*words)
    assert (code, out, errors.count("\n")) == (2, "", 1)
    assert message in errors


@pytest.mark.parametrize(
    "command",
    ["solve", "check", "generate", "convert", "bench", "report", "compare", "fuzz", "skew"],
)
def test_every_command_has_help_with_an_example(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"example: fishburn {command}" in capsys.readouterr().out


def test_the_version_names_the_back_ends(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    versions = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert all(
        versions[name][0].isdigit() for name in ("fishburn", "ortools", "z3-solver", "numba")
    )


@pytest.mark.parametrize("text", [SMALL.read_text(), "values: 0..1000000\nx - y <= -1\ny - x <= 0"])
def test_a_small_system_loads_no_heavy_library(file, text):
    script = (
        "import sys; from fishburn.harness.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", file("a.dc", text)], capture_output=True, text=True
    )
    assert "feasible" in done.stdout
    assert not {"numba", "pandas", "ortools", "rich", "hypothesis"} & set(done.stdout.split())


@pytest.mark.parametrize(
    ("error", "code", "last_line"),
    [
        (OSError(24, "Too many open files"), 2, "[Errno 24] Too many open files"),
        (MemoryError(), 3, "out of memory"),
        (KeyError("x"), 3, "this is a bug in fishburn, and there is no answer"),
    ],
)
def test_a_failure_of_ours_never_exits_as_infeasible(run, monkeypatch, error, code, last_line):
    monkeypatch.setattr("fishburn.solvers.registry.find", Mock(side_effect=error))
    exit_code, out, errors = run("solve", SMALL)
    assert (exit_code, out, errors.splitlines()[-1]) == (code, "", f"fishburn: {last_line}")
    assert ("Traceback" in errors) == isinstance(error, KeyError)


def test_a_reader_that_stops_early_ends_the_command_quietly(run, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert run("solve", SMALL) == (141, "", "")


@pytest.mark.parametrize(
    ("given", "text", "answer"),
    [
        ("@costs.txt", '# The costs.\r\n2*a\r\n - "b#1"  # a comment\r\n', "the sum is -9"),
        ("@costs.txt", "a\n\n + c\n", "costs.txt: line 3: 'c' is not an unknown"),
        ("@costs.txt", "a\n\n2*a\n", "costs.txt: line 3: cannot read '2*a'"),
        ("@missing.txt", "", "missing.txt: "),
        ("@c", "", "the sum is 0"),  # the name of an unknown
    ],
)
def test_a_sum_can_come_from_a_file(run, file, given, text, answer):
    file("costs.txt", text)
    system = file("a.dc", 'values: 0..9\na - "b#1" <= 0\n@c - a <= 0\n')
    code, out, errors = run("solve", system, "--minimize", given)
    assert answer in out + errors and code == (0 if "sum is" in answer else 2)
