import gc
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers
from support import ROOT

from fishburn.harness.cli import main
from fishburn.solvers.kernels import jit

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("FISHBURN_EXAMPLES", 100)),
    phases=[p for p in Phase if p.name != "shrink" or "FISHBURN_NO_SHRINK" not in os.environ],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws numbers from the source of the modules that happen to be imported, which
# would make a test's examples depend on the tests that ran before it.
providers._get_local_constants = providers.Constants


def pytest_collection_finish():
    """Spare the garbage collector the libraries' objects, which it would scan again and again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def no_figures(request, monkeypatch):
    """They take most of a small campaign's time, so only the tests that need them draw them."""
    if not request.node.get_closest_marker("figures"):
        monkeypatch.setattr("fishburn.harness.reports.figures.draw_figures", lambda *_: [])


@pytest.fixture(autouse=True)
def users_budget():
    """A kernel starts in the interpreter and turns to compiled code midway, as it does for users.

    The budget is theirs once the code is on disk. It is fixed and new for each test, since the disk
    and the tests that ran before would otherwise decide what a test runs.
    """
    jit.budget = jit.Budget(jit.LOADING)


@pytest.fixture
def compiled(users_budget):
    """Every kernel runs compiled, as in `bench` and `fuzz`."""
    jit.force_compiling(True)


@pytest.fixture(params=["interpreted", "compiled"])
def both_modes(request, users_budget):
    jit.force_compiling(request.param == "compiled")


@pytest.fixture
def data():
    if "FISHBURN_DATA" not in os.environ:
        pytest.skip("FISHBURN_DATA does not name a folder of public circuits and schedules")
    return Path(os.environ["FISHBURN_DATA"]).resolve()


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(here, capsys):
    """Run a command in a scratch folder. Returns the exit code, the output and the errors."""

    def run(*words):
        code = main([str(word) for word in words])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def file(tmp_path):
    def file(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return file


@pytest.fixture
def compile_cpp(here):
    """Compile sources, given as paths or as text, to a library or a program."""
    if not shutil.which("g++"):
        pytest.skip("g++ is not installed")

    def compile_cpp(name, *sources):
        text = "".join(each if isinstance(each, str) else each.read_text() for each in sources)
        kind = ["-shared", "-fPIC"] * name.endswith(".so")
        command = ["g++", *kind, "-I", ROOT / "solvers" / "plugins", "-x", "c++", "-", "-o", name]
        subprocess.run(command, input=text.encode(), check=True)
        return f"./{name}:solve" if kind else f"program:./{name}"

    return compile_cpp


@pytest.fixture
def no_garbage_collection():
    """A collection may come at any moment, and calls Python code that a test would count."""
    gc.disable()
    yield
    gc.enable()


@pytest.fixture
def no_suspected_caches(monkeypatch):
    """A stalled first call brings new workers, which a test that counts calls must rule out."""
    monkeypatch.setattr("fishburn.harness.isolation.timing.LEAST_GAIN_S", float("inf"))
