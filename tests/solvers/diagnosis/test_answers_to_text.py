"""From generated text to every solver's whole answer, against oracles that never see a `System`."""

import json
import operator
import re
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import with_fewer_examples

from fishburn.solvers import check, read, registry, solve

SLOW_TO_CALL = ("cpsat", "smt", "pysmt", "yices")
NAMES = "abc"
HOLDS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq, "<": operator.lt, ">": operator.gt}

name, number = st.sampled_from(NAMES), st.integers(-8, 12).map(lambda i: Fraction(i, 2))
a_set = st.lists(number, min_size=1, max_size=5, unique=True).map(sorted) | st.just([0, 1, 2, 3, 4])
line = st.tuples(name, name | st.none(), st.sampled_from(list(HOLDS)), number)
files = st.tuples(a_set, st.dictionaries(name, a_set, max_size=2), st.lists(line, max_size=5))


def written(shared, own, lines, table):
    """The comparisons stand on lines 2 and following."""
    mark = "# " * table
    rows = [
        f"{mark}{x} {op} {b}"
        if y is None
        else f"{x},{y},{op},{b}"
        if table
        else f"{x} - {y} {op} {b}"
        for x, y, op, b in lines
    ]
    sets = [f"{mark}{x} in {{{', '.join(map(str, values))}}}" for x, values in own.items()]
    head = "x,y,op,bound" if table else "# a test"
    return "\n".join(
        [
            head,
            *rows,
            *sets,
            f"{mark}values: {' '.join(map(str, shared))}",
            f"{mark}unknowns: a, b, c",
        ]
    )


def meets(value, lines):
    return all(HOLDS[op](value[x] - value.get(y, 0), b) for x, y, op, b in lines)


def solutions(shared, own, lines):
    every = (
        dict(zip(NAMES, v, strict=True)) for v in product(*(own.get(x, shared) for x in NAMES))
    )
    return [value for value in every if meets(value, lines)]


def real(lines):
    """Floyd and Warshall, with a hundredth for each strict step."""
    nodes = [*NAMES, None]
    far = {(u, v): 0 if u == v else 10**6 for u in nodes for v in nodes}
    for x, y, op, b in lines:
        hair = Fraction("=" not in op, 100)
        if ">" not in op:
            far[y, x] = min(far[y, x], b - hair)
        if "<" not in op:
            far[x, y] = min(far[x, y], -b - hair)
    for w, u, v in product(nodes, repeat=3):
        far[u, v] = min(far[u, v], far[u, w] + far[w, v])
    return all(far[u, u] >= 0 for u in nodes)


@pytest.mark.filterwarnings("ignore:.*adds the unknowns")
@pytest.mark.parametrize("solver", [*registry.SOLVERS, "yices"])
@pytest.mark.filterwarnings("ignore:.*delete the row")
def test_every_statement_is_true_of_the_file(run, file, solver):
    @given(files, st.booleans(), st.sampled_from(["greatest", "least"]))
    def for_every(parts, table, goal):
        check_the_answer(run, file, solver, parts, table, goal)

    (with_fewer_examples(for_every) if solver in SLOW_TO_CALL else for_every)()


def check_the_answer(run, file, solver, parts, table, goal):
    shared, own, lines = parts
    path = file("a.csv" if table else "a.dc", written(*parts, table))
    answer = json.loads(run("solve", path, "--json", "--solver", solver, "--goal", goal)[1])
    truth, best = solutions(*parts), max if goal == "greatest" else min
    if "real_solution" in answer:
        assert meets({x: Fraction(v) for x, v in answer["real_solution"].items()}, lines)
    if answer["status"] in ("unknown", "unsupported"):
        assert solver in ("bellman-ford", "two-sat")
        return
    result = solve(system := read(path), solver, goal, certificate=True)
    assert result.certificate is None or check(system, result)
    if truth:
        found = {x: Fraction(v) for x, v in answer["solution"].items()}
        assert found == {x: best(value[x] for value in truth) for x in NAMES}
        return

    def cited(key):
        numbers = {item["line"] for item in answer.get(key, ())}
        return [lines[n - 2] for n in sorted(numbers) if n - 2 < len(lines)]

    conflict, bounds = cited("conflict"), cited("sets")
    assert not solutions(shared, own, conflict + bounds)
    assert answer["infeasible_over"] == ("set" if real(lines) else "reals")
    assert real(conflict + bounds) == real(lines)
    for i in range(len(conflict) * answer["minimal"]):
        assert solutions(shared, own, conflict[:i] + conflict[i + 1 :] + bounds)
    assert answer["minimal"] or not real(lines)
    follows(answer["explanation"], parts, bounds)


def follows(explanation, parts, bounds):
    """Each ceiling holds of every assignment that meets the lines cited up to there."""
    shared, own, lines = parts
    for sentence in explanation:
        if step := re.match(r"(?:so )?(\w) (<=?) ([^ ,]+)(?: by line (\d+))?", sentence):
            x, op, ceiling, number = step.groups()
            before = solutions(shared, own, bounds)
            bounds = [*bounds, *([lines[int(number) - 2]] if number else [])]
            assert meets_all(solutions(shared, own, bounds), (x, None, op, Fraction(ceiling)))
            if least := re.search(r"least value is (\S+)", sentence):
                assert meets_all(before, (x, None, ">=", Fraction(least[1])))
                assert not HOLDS[op](Fraction(least[1]), Fraction(ceiling))


def meets_all(values, line):
    return all(meets(value, [line]) for value in values)


@pytest.mark.parametrize("lines", ["y <= -1", "y - x >= 3\nx >= 6\ny <= 5", "y - x >= 3\nx > 6"])
def test_bellman_ford_heeds_bound_lines(run, file, lines):
    code, out, _ = run("solve", file("a.dc", f"values: 0..9\n{lines}"), "--solver", "bellman-ford")
    assert code == 1 and out.startswith("infeasible")
