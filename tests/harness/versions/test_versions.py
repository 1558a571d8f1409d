import gc
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import ROOT

from fishburn.harness.versions import solver_version
from fishburn.harness.versions.user_files import reachable_files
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


def test_several_threads_can_look_for_a_solvers_files_at_once(file):
    """Each garbage collection switches threads here, even in the middle of parsing a file."""
    paths = [file(f"s{i}.py", f"x = {'[' * i}1{']' * i}\n" * 2000) for i in range(1, 5)]
    gc.callbacks.append(switch_threads := lambda *_: time.sleep(0.0001))
    try:
        with ThreadPoolExecutor(4) as threads:
            found = list(threads.map(lambda path: reachable_files([path]), paths))
    finally:
        gc.callbacks.remove(switch_threads)
    assert found == [{path.resolve()} for path in paths]
