import gzip
import re
import shutil
import subprocess

import pytest
from support import ROOT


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


@pytest.fixture
def skywater(data, tmp_path_factory):
    """The SkyWater library with only the cells that the tests use, which loads far faster."""
    path = tmp_path_factory.getbasetemp() / "skywater.lib"
    if not path.exists():
        netlists = [*(ROOT / "tests").rglob("netlist.v"), data / "gcd" / "gcd_sky130hd.v"]
        used = set(re.findall(r"sky130\w+", "".join(each.read_text() for each in netlists)))
        text = gzip.decompress((data / "gcd" / "sky130hd_tt.lib.gz").read_bytes()).decode()
        head, *cells = re.split(r'(?=\bcell \("sky130)', text.rstrip().removesuffix("}"))
        path.write_text(head + "".join(c for c in cells if c.split('"')[1] in used) + "}\n")
    return path
