import json
import shutil
from pathlib import Path

import pytest
from support import EXAMPLES


@pytest.fixture
def suite(here):
    """Write a suite of chains, beside a copy of the unruly solvers."""
    for name in ("unruly.py", "clocks.py"):
        shutil.copy(Path(__file__).with_name(name), here)
    shutil.copy(EXAMPLES / "my_solver.py", here)

    def suite(solvers, n=(7,), family="chain", **settings):
        lines = [
            f"{key} = {json.dumps(value)}"
            for key, value in {"solvers": solvers, **settings}.items()
        ]
        lines += ["[[instances]]", f"family = {json.dumps(family)}", f"n = {list(n)}"]
        (here / "suite.toml").write_text("\n".join(lines))
        return "suite.toml"

    return suite


@pytest.fixture(autouse=True)
def patient_shrinking(monkeypatch):
    """Shrinking is never cut short, on a machine of any speed."""
    monkeypatch.setattr("fishburn.harness.fuzzing.trial._SHRINK_S", 3600)
    monkeypatch.setattr("fishburn.harness.campaigns.runner._SHRINK_S", 3600)


@pytest.fixture(autouse=True)
def patient_repeating(monkeypatch):
    """The calls' own times decide how often a call is repeated, on a machine of any speed."""
    monkeypatch.setattr("fishburn.harness.isolation.timing._REPEAT_BUDGET_S", 3600)
