import shutil

import pytest
from support import ROOT

from fishburn.harness.versions import hashes, solver_version, user_files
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


def test_a_missing_package_is_recorded_as_not_installed():
    assert hashes.package_version("no-such-package") == "not installed"


def test_a_package_that_pip_installed_from_source_is_the_users_own(here, monkeypatch):
    for name in ("mine", "released", "fishburn", "unlisted"):
        (about := here / f"{name}-1.0.dist-info").mkdir()
        if name != "unlisted":
            (about / "RECORD").write_text(f"{name}/solver.py,sha256=abc,12\n")
        if name != "released":
            (about / "direct_url.json").write_text("{}")
    monkeypatch.setattr(user_files.site, "getusersitepackages", lambda: str(here))
    found = user_files._files_installed_from_source.__wrapped__()
    assert {x for x in found if x.startswith(str(here))} == {str(here / "mine" / "solver.py")}
