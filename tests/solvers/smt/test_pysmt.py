import pytest
from pysmt.environment import ENVIRONMENTS_STACK, Environment
from pysmt.solvers.cvcfive import CVC5Solver
from pysmt.solvers.z3 import Z3Solver

from fishburn.generators import generate
from fishburn.harness import bench, judge, load
from fishburn.solvers import InputError, solve

SYSTEM = generate("random", 30, 16, spacing="uneven").system


@pytest.mark.parametrize(("solver", "back_end"), [("pysmt", Z3Solver), ("pysmt:cvc5", CVC5Solver)])
def test_the_answer_comes_through_pysmt(monkeypatch, solver, back_end):
    rounds, original = [], back_end.solve
    monkeypatch.setattr(back_end, "solve", lambda self: rounds.append(1) or original(self))
    assert judge(SYSTEM, solve(SYSTEM, solver, "least"), "least") is None
    assert len(rounds) >= 2  # one finds a solution, and the last shows that none is better


@pytest.mark.parametrize("solver", ["pysmt", "pysmt:cvc5"])
@pytest.mark.parametrize("timeout", [None, 1e-4])
def test_the_callers_environment_is_left_as_it_was(solver, timeout):
    with Environment() as mine:
        mine.formula_manager.Symbol("zero")  # a Boolean, with the name of one of our integers

        def state():
            formulas = mine.formula_manager.formulae
            return list(ENVIRONMENTS_STACK), len(formulas), len(mine.stc.memoization)

        before = state()
        assert solve(SYSTEM, solver, timeout=timeout).status == (
            "timeout" if timeout else "feasible"
        )
        assert state() == before


def test_an_unknown_back_end_lists_those_that_pysmt_finds(run):
    with pytest.raises(InputError, match="pysmt finds no solver 'zz3'; it finds cvc5, z3"):
        solve(SYSTEM, "pysmt:zz3")
    code, _, errors = run("bench", "--solver", "pysmt:zz3")
    assert code == 2 and "it finds cvc5, z3" in errors


@pytest.mark.parametrize("solver", ["pysmt", "pysmt:cvc5"])
def test_options_reach_the_back_end(solver):
    for options in ({"no_such_option": 1}, {"logic": "QF_NONE"}, {"logic": "QF_BV"}):
        with pytest.raises(InputError, match="refuses its options: [^b]|knows no logic"):
            solve(SYSTEM, solver, options=options)
    assert judge(SYSTEM, solve(SYSTEM, solver, options={"logic": "QF_LIA"})) is None


def test_a_row_names_the_versions_of_pysmt_and_its_back_end(here):
    runs = load(bench(SYSTEM, "out", solvers=["pysmt", "pysmt:cvc5"]))
    assert list(runs.check) == ["ok", "ok"]
    assert [version.split(", ")[-1].split()[0] for version in runs.version] == ["z3-solver", "cvc5"]
    assert '"pysmt": "0.' in (here / "out" / "environment.json").read_text()
