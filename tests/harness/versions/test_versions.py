import shutil

import pytest
from support import ROOT

from fishburn.harness.versions import solver_version
from fishburn.solvers.registry import Choice


@pytest.mark.parametrize(
    ("solver", "file"),
    [("smt", "formats/smtlib.py"), ("ordered", "model/sets/grid.py"), ("cpsat", "cpsat.py")],
)
def test_a_version_covers_all_the_code_that_a_solver_runs(here, monkeypatch, solver, file):
    copy = shutil.copytree(ROOT / "solvers", here / "solvers", ignore=lambda *_: ["__pycache__"])
    monkeypatch.setattr(solver_version.solvers, "__file__", str(copy / "__init__.py"))
    monkeypatch.setattr(solver_version, "_solvers_hash", solver_version._solvers_hash.__wrapped__)
    before = solver_version.version_of(Choice(solver))
    (copy / file).write_text((copy / file).read_text().replace("<", "<=", 1))
    assert solver_version.version_of(Choice(solver)) != before
