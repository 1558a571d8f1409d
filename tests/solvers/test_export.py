import shutil
import subprocess
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from ortools.sat.python import cp_model
from pysmt.environment import Environment
from pysmt.shortcuts import And, Equals, Int, Not, Solver, Symbol, get_model, is_sat, write_smtlib

from fishburn.generators.strategies import margins, tangles, value_sets, windows
from fishburn.harness.judging.smallness import assignments
from fishburn.solvers import InputError, System, to_cpsat, to_pysmt
from fishburn.solvers.formats import dc

WHOLE = value_sets(fractions=False, huge=False)
SMALL = (tangles(WHOLE) | margins(WHOLE) | windows()).filter(lambda s: assignments(s) <= 100)


def solutions(system):
    every = product(*map(system.values_of, system.unknowns))
    named = (dict(zip(system.unknowns, values, strict=True)) for values in every)
    return {
        tuple(value.values())
        for value in named
        if all(value[x] - value[y] <= bound for x, y, bound in system.constraints)
    }


def by_pysmt(system):
    with Environment(), Solver("z3") as solver:
        formula, symbols = to_pysmt(system)
        solver.add_assertion(formula)
        while solver.solve():
            values = {symbol: solver.get_py_value(symbol) for symbol in symbols.values()}
            yield tuple(values.values())
            solver.add_assertion(Not(And(Equals(x, Int(v)) for x, v in values.items())))


def by_cpsat(system):
    (model, variables), solver, found = to_cpsat(system), cp_model.CpSolver(), []
    assert not model.has_objective()

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.append(tuple(map(self.value, variables.values())))

    solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
    solver.parameters.catch_sigint_signal = False
    solver.solve(model, Collector())
    return found


@pytest.mark.parametrize("enumerate_all", [by_pysmt, by_cpsat])
@given(system=SMALL)
def test_the_models_are_exactly_the_solutions(enumerate_all, system):
    assert sorted(enumerate_all(system)) == sorted(solutions(system))


@pytest.mark.parametrize("enumerate_all", [by_pysmt, by_cpsat])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "values: 7..1e12 step 5|a - b <= -999999999985",
            [(7, 10**12 - 8), (7, 10**12 - 3), (12, 10**12 - 3)],
        ),
        ("values: 0..9 step 0.5|a = 2|b = 3|a - b <= 1e40", [(2, 3)]),
        ("values: 0..3|a - b <= -1e40", []),
        ("values: 1, 2|a - a < 0", []),
        ("values: 10, 20|a - b < 0", [(10, 20)]),
    ],
)
def test_long_steps_far_bounds_and_unused_fractions(enumerate_all, text, expected):
    assert sorted(enumerate_all(dc.parse(text.replace("|", "\n")))) == expected


@pytest.mark.parametrize("export", [to_pysmt, to_cpsat])
def test_fractions_are_refused_with_the_factor(export):
    system = System([("x", "y", 0)], [0, 1], {"y": [0, 0.25], "z": [Fraction(1, 3)]})
    with pytest.raises(InputError, match="y has values that are not whole.*multiply .* by 12$"):
        export(system)


def test_values_past_64_bits_are_for_pysmt_alone():
    system = System([("x", "y", -1)], [0, 10**30])
    assert list(by_pysmt(system)) == [(0, 10**30)]
    with pytest.raises(InputError, match="x are too large for CP-SAT"):
        to_cpsat(system)


def test_symbols_are_new_and_in_the_callers_environment():
    with Environment() as mine:
        taken = Symbol("x")
        one, first = to_pysmt(System([("x", 1, -1), ("1", "", 0)], [0, 1]))
        other, second = to_pysmt(System([(1, "x", -1)], [0, 1]))
        assert one in mine.formula_manager and is_sat(And(one, other, taken))
        assert len({taken, *first.values(), *second.values()}) == 7
        assert get_model(one).get_py_value(first[1]) == 1


@pytest.mark.parametrize("program", ["cvc5", "z3"])
def test_a_saved_formula_is_read_whatever_the_names(tmp_path, program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    names = "reset push exit let as par _ ! assert check-sat set-logic <= + @a .def_0 a|b c\\d 7"
    names = [*names.split(), "", "a b", "Int", -1, "-1.5", "-a", "#b1"]
    with Environment():
        formula, symbols = to_pysmt(System([(x, "z", -1) for x in names], range(3)))
        write_smtlib(formula, tmp_path / "a.smt2")
    assert len(set(symbols.values())) == len(names) + 1
    said = subprocess.run([program, tmp_path / "a.smt2"], capture_output=True, text=True)
    assert said.stdout == "sat\n"


def test_values_that_pass_64_bits_only_together_are_refused():
    with pytest.raises(InputError, match="the values are too large for CP-SAT's 64 bits"):
        to_cpsat(System([], [0, 2**61 - 1], unknowns=range(9)))
