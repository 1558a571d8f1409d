import sys
from collections import UserDict

import pytest
from support import EXAMPLES

from fishburn.solvers import InputError, Result, System, registry, solve
from fishburn.solvers.model.solver import SolveSettings

SYSTEM = System([("x", "y", -1)], [0, 2, 5])


def test_a_function_in_a_file_serves_every_goal():
    name = f"{EXAMPLES / 'my_solver.py'}:solve"
    assert solve(SYSTEM, name).solution == {"x": 2, "y": 5}
    assert solve(SYSTEM, name, "least").solution == {"x": 0, "y": 2}


def test_a_function_in_a_module_of_the_working_folder(here):
    (here / "local_solver.py").write_text("def top(s): return {x: 5.0 for x in s.unknowns[::-1]}")
    assert solve(SYSTEM, "local_solver:top").to_numpy().tolist() == [5, 5]


@pytest.mark.parametrize(
    ("function", "status"),
    [
        (lambda _: None, "infeasible"),
        (lambda _: Result("unsupported"), "unsupported"),
        (lambda _: False, "error"),
        (lambda _: {"x": float("nan")}, "error"),
        (lambda _: 1 / 0, "error"),
        (lambda _: sys.exit(0), "error"),
        (lambda _: [0] * sys.maxsize, "memout"),
    ],
)
def test_what_a_function_returns(function, status):
    assert solve(SYSTEM, function).status == status


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("", "missing.py:f", "no such file"),
        ("", "no_such_module:f", "no module no_such_module"),
        ("def g(s): ...", "mine.py:f", "has no function f"),
        ("import nothing_here", "mine.py:f", "importing it failed: ModuleNotFoundError"),
        ("", "smtlib:no-such-program", "is not found"),
        ("", "mine.py:", "expected FILE.py:FUNCTION"),
        ("", ":f", "expected FILE.py:FUNCTION"),
        ("", "missing.so:f", "there is no such file"),
        ("", "program:mine.py", "the program 'mine.py' is not executable"),
        ("", "program:", "cannot read the command ''"),
        ("", "pipe:mine 'unclosed", "cannot read the command"),
    ],
)
def test_a_solver_that_cannot_be_loaded(here, source, name, message):
    (here / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        solve(SYSTEM, name)


def test_equal_files_in_two_folders_each_read_their_own_neighbour(here):
    source = (
        "from pathlib import Path\n"
        "def top(s): return {'x': 0, 'y': int(Path(__file__).with_name('y').read_text())}"
    )
    for y in (2, 5):
        (here / str(y)).mkdir()
        (here / str(y) / "mine.py").write_text(source)
        (here / str(y) / "y").write_text(str(y))
        assert solve(SYSTEM, f"{y}/mine.py:top").solution["y"] == y


def test_a_function_without_a_signature_still_gets_its_options():
    class Native:
        __signature__ = "cannot be read"

        def __call__(self, system, y):
            return {"x": 0, "y": y}

    assert solve(SYSTEM, Native(), options={"y": 2}).solution == {"x": 0, "y": 2}


def test_a_lazy_mapping_is_read_while_the_clock_runs():
    events = []

    class Stopwatch:
        def __enter__(self):
            events.append("start")

        def __exit__(self, *_):
            events.append("stop")

    class Lazy(UserDict):
        def __getitem__(self, name):
            events.append(name)
            return self.data[name]

    solver = registry.find(registry.Choice(lambda _: Lazy(x=2, y=5)))
    result = solver(SYSTEM, SolveSettings(stopwatch=Stopwatch()))
    assert result.solution == {"x": 2, "y": 5} and events == ["start", "x", "y", "stop"]
