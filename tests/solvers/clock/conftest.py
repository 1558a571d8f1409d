import re
import shutil
import subprocess

import pytest


@pytest.fixture
def sta(here):
    """Runs a script in an OpenSTA of its own, and returns what that prints."""
    if not shutil.which("sta"):
        pytest.skip("OpenSTA is not installed")

    def sta(script, errors=False):
        (here / "run.tcl").write_text(script + '\nputs "finished"\n')
        done = subprocess.run(
            ["sta", "-no_splash", "-exit", "run.tcl"], capture_output=True, text=True
        )
        said = done.stdout + done.stderr
        # It exits 0 whatever happens.
        assert errors or ("finished" in said and "Error" not in said), said
        return said

    return sta


@pytest.fixture
def worst_slacks(sta):
    def worst_slacks(script):
        said = sta(script + '\nputs "slack [sta::worst_slack -max] [sta::worst_slack -min]"')
        return [*map(float, re.search(r"slack (\S+) (\S+)\nfinished", said).groups())]

    return worst_slacks
