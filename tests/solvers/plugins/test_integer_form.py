"""The one integer form, in a function on arrays, a library and a program."""

import sys
from functools import partial
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES, c_function, solution_of, with_fewer_examples

from fishburn.generators import generate
from fishburn.generators.strategies import systems
from fishburn.solvers import InputError, System, on_arrays, solve
from fishburn.solvers.model import limits
from fishburn.solvers.plugins import protocol

SYSTEM = System([("x", "y", -1)], [0, 2, 5])


@pytest.fixture(params=["arrays", "library", "program", "pipe"])
def example_solver(request):
    if request.param == "pipe":
        return f"pipe:{sys.executable} -S {EXAMPLES / 'pipe_solver.py'}"
    if request.param == "arrays":
        return f"{EXAMPLES / 'array_solver.py'}:solve"
    compile_cpp, library = request.getfixturevalue("compile_cpp"), EXAMPLES / "library.cpp"
    if request.param == "library":
        return compile_cpp("libqueue.so", library)
    return compile_cpp("queue", library, EXAMPLES / "program.cpp")


def test_each_example_solves_for_every_goal(example_solver):
    @with_fewer_examples
    @given(systems(largest=0))
    def agrees(system):
        for goal in ("greatest", "least", "any"):
            result = solve(system, example_solver, goal)
            if result.status == "unsupported":
                assert "61 bits" in result.message
            else:
                assert solution_of(result) == solution_of(solve(system, goal=goal))

    agrees()
    large = generate("random", 20_000, 300, spacing="uneven").system
    assert (solve(large, example_solver).to_numpy() == solve(large).to_numpy()).all()


@given(system=systems(largest=15), many=st.integers(0, 20), piece=st.integers(1, 20))
def test_a_large_system_is_written_as_a_small_one_is(system, many, piece):
    def texts(arrays):
        plain = b"".join(protocol.system_text(arrays))
        with patch.multiple(protocol, _MANY_ROWS=many, _ROWS_AT_A_TIME=piece):
            written.append((plain, b"".join(protocol.system_text(arrays))))

    written = []
    assert solve(system, on_arrays(texts)).status in ("infeasible", "unsupported")
    assert all(plain == in_bulk for plain, in_bulk in written)


def test_the_form_is_as_documented():
    seen = []
    own = {"x": [10, 12, 14, 20], "z": [20, 14, 12, 10]}
    solve(System([("x", "y", -3), ("y", "z", 10**30)], [10, 12], own), on_arrays(seen.append))
    (a,) = seen
    assert (a.n, a.m, a.left.tolist(), a.right.tolist(), a.bound.tolist()) == (
        3,
        2,
        [0, 1],
        [1, 2],
        [-2, 5],
    )
    windows = [
        list(zip(a.low[s : t + 1], a.high[s : t + 1], strict=True))
        for s, t in zip(a.first, a.last, strict=True)
    ]
    assert windows == [[(0, 2), (5, 5)], [(0, 1)], [(0, 2), (5, 5)]] and a.first[0] == a.first[2]
    assert [each.dtype for each in a[2:]] == [np.uint32] * 2 + [np.int64] * 5
    assert not any(each.flags.writeable for each in a[2:])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([2], "returned 1 values"),
        ([2, 4.5], "4.5, which is not an integer"),
        (True, "returned True"),
        ({0: 2}, "must return the 2 integers"),
    ],
)
def test_what_is_no_list_of_integers_is_an_error(values, message):
    result = solve(SYSTEM, on_arrays(lambda a: values))
    assert result.status == "error" and message in result.message


@pytest.mark.parametrize("values", [[2.0, 5], np.array([2.0, 5.0])])
def test_whole_floats_count_as_integers(values):
    assert solve(SYSTEM, on_arrays(lambda a: values)).solution == {"x": 2, "y": 5}


def test_sets_with_too_many_windows_for_the_form_are_unsupported(monkeypatch):
    system = System([("x", "y", -1)], [0, 2, 5], {"x": [0, 3]})
    monkeypatch.setattr(limits, "WINDOWS", 4)
    result = solve(system, on_arrays(lambda a: None))
    assert (result.status, result.message) == (
        "unsupported",
        "5 windows are more than the limit of 4",
    )


def test_a_file_that_is_no_library_is_bad_input(file):
    with pytest.raises(InputError, match="loading it failed: .*a.so"):
        solve(SYSTEM, f"{file('a.so', 'no library')}:solve")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 2;", "returned 2 instead of 1 (feasible)"),
        ("value[n] = 0; return 1;", "past the end"),
    ],
)
def test_a_library_that_breaks_the_contract(compile_cpp, body, message):
    assert message in solve(SYSTEM, compile_cpp("a.so", c_function(body))).message


def test_a_rebuilt_library_is_loaded_anew(compile_cpp):
    for code, status in ((0, "infeasible"), (-1, "unsupported")):
        assert solve(SYSTEM, compile_cpp("a.so", c_function(f"return {code};"))).status == status
    with pytest.raises(InputError, match='no function solve; in C.., declare it extern "C"'):
        solve(SYSTEM, compile_cpp("b.so", "int solve() { return 0; }"))


@pytest.mark.parametrize(
    ("script", "status", "message"),
    [
        ("print('starting\\nseconds 1e-6\\nfeasible 2\\r\\n5')", "feasible", ""),
        ("print('unsupported')", "unsupported", ""),
        ("print('not infeasible')", "error", "printed no verdict"),
        ("print('infeasible so far')", "error", "printed no verdict"),
        ("print('infeasible\\n2 5')", "error", "printed more after infeasible"),
        ("print('feasible region found\\nfeasible 2 5\\nc conflicts 12')", "feasible", ""),
        ("print('c hello\\ns SATISFIABLE\\nv 2\\nc so far\\nv 5 0'); exit(10)", "feasible", ""),
        ("print('s UNSATISFIABLE\\nc conflicts 12'); exit(20)", "infeasible", ""),
        ("print('feasible 2 5'); exit(20)", "error", "exit code 20 says infeasible"),
        ("print('unknown')", "unknown", ""),
        ("print('s UNKNOWN')", "unknown", ""),
        ("print('feasible 2')", "error", "printed 1 value for 2 unknowns"),
        ("print('feasible 2 5.5')", "error", "not an integer"),
        ("print('infeasible'); exit('lost my licence')", "error", "exit code 1: lost my licence"),
        ("import time; time.sleep(600)", "timeout", ""),
    ],
)
def test_what_a_program_prints(file, script, status, message):
    program = f"program:{sys.executable} {file('a.py', script)}"
    result = solve(SYSTEM, program, timeout=0.3 if status == "timeout" else None)
    assert result.status == status and message in result.message


def test_options_reach_every_kind_of_solver(compile_cpp, file):
    def function(a, say="feasible"):
        return None if say == "infeasible" else [2, 5]

    setter = """static int say = -1;
    extern "C" int solve_option(const char *key, const char *value) {
        say = *value != 'i';
        return *key != 's';
    }
    """
    library = compile_cpp("a.so", setter, c_function("return say;"))
    script = file("a.py", "import sys; print(sys.argv[1].removeprefix('--say='))")
    for solver in (on_arrays(function), library, f"program:{sys.executable} {script}"):
        assert solve(SYSTEM, solver, options={"say": "infeasible"}).status == "infeasible"
    assert solve(SYSTEM, library).status == "unsupported"
    assert solve(SYSTEM, partial(on_arrays(function), say="infeasible")).status == "infeasible"
    for solver in (on_arrays(function), library, "naive", "cpsat", "smt"):
        with pytest.raises(InputError, match="option|parameter"):
            solve(SYSTEM, solver, options={"batch": 8})


def test_a_crash_in_native_code_is_an_answer_of_the_command(run, compile_cpp):
    library = compile_cpp("a.so", c_function('puts("so far so good"); return *(volatile int *)0;'))
    code, out, errors = run("solve", EXAMPLES / "small.dc", "--solver", library)
    assert code == 1 and "Segmentation fault" in out and "so far so good" in errors


PIPE = """import sys, time
while header := input():
    n, m, w = map(int, header.split())
    lines = [input() for _ in range(n + m + w)]
    {}
"""


@pytest.mark.parametrize(
    ("answer", "status", "message"),
    [
        (
            "print('c 1\\nseconds 1e-3 work 7\\nfeasible\\n2\\nc\\n5\\nc 2', flush=True)",
            "feasible",
            "",
        ),
        (
            "[print(x, flush=True) or time.sleep(0.05) for x in ('work 7', 'sat', 2, 5)]",
            "feasible",
            "",
        ),
        ("print('unknown', flush=True)", "unknown", ""),
        ("print('feasible 2 5 5', flush=True)", "error", "printed 3 values for 2 unknowns"),
        ("print('feasible 2 5'); break", "error", "must read systems until its input ends"),
        ("exit('no licence')", "error", "exit code 1: no licence"),
        ("print('feasible 2', flush=True)", "timeout", ""),
    ],
)
def test_what_a_pipe_prints(file, answer, status, message):
    program = f"pipe:{sys.executable} {file('a.py', PIPE.format(answer))}"
    result = solve(SYSTEM, program, timeout=0.3 if status == "timeout" else None)
    assert result.status == status and message in result.message
    if status == "feasible":
        assert (result.solution, result.work) == ({"x": 2, "y": 5}, 7)


def test_a_module_named_pipe_is_still_found(here):
    (here / "pipe.py").write_text("def never_feasible(system): ...")
    assert solve(SYSTEM, "pipe:never_feasible").status == "infeasible"


def test_a_library_may_learn_the_number_of_windows_and_report_its_work(compile_cpp):
    hooks = """static int64_t windows;
    void solve_windows(int64_t count) { windows = count; }
    int64_t solve_work() { return windows << 40; }
    """
    assert solve(SYSTEM, compile_cpp("a.so", c_function("return 0;"), hooks)).work == 3 << 40
