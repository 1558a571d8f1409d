"""Whatever state Numba and its cache are in, the present code gives the answer."""

import os
import pwd
import resource
import subprocess
import sys

import pytest
from support import FISHBURN

from fishburn.generators import generate
from fishburn.solvers import write
from fishburn.solvers.kernels import code_cache, compiler, jit

KERNEL = """
from fishburn.solvers.kernels.jit import Kernel
from constants import FACTOR

@Kernel
def times(x):
    return FACTOR * x

print(times.pick(True)(7))
"""


def output(here, *words, largest=resource.RLIM_INFINITY, **settings):
    settings |= {"NUMBA_CACHE_DIR": str(here / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    # `make coverage` could not write its record under the limit on a file's size.
    inherited = {key: value for key, value in os.environ.items() if "COVERAGE" not in key}
    done = subprocess.run(
        words,
        env=inherited | settings,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (largest, largest)),
    )
    assert done.stderr == ""
    return done.stdout


def test_a_damaged_or_unwritable_cache_never_gives_old_code(here):
    (here / "kernel.py").write_text(KERNEL)

    def times(factor, **how):
        (here / "constants.py").write_text(f"FACTOR = {factor}")
        return int(output(here, sys.executable, "kernel.py", **how))

    assert [times(2), times(3, largest=3000), times(3)] == [14, 21, 21]
    for damage in (lambda _: b"", lambda code: code[:2000] + bytes(512) + code[2512:]):
        files = list(here.glob("cache/**/*.nbc"))
        assert files
        for path in files:
            path.write_bytes(damage(path.read_bytes()))
        assert times(3) == 21


@pytest.fixture
def fresh(here, monkeypatch):
    """Makes kernels as a new process would, with an empty folder for their code."""
    monkeypatch.setattr(code_cache, "folder", lambda: here)
    jit.force_compiling(None)
    compiler._announce.cache_clear()
    return lambda: jit.Kernel(doubled)


def doubled(x):
    return 2 * x


def repays(kernel, work, form=""):
    kernel.charge(work, form)
    return kernel.repays(form)


def test_stored_code_makes_compiling_repay_sooner_but_only_in_its_own_form(fresh):
    work, kernel = jit.COMPILING // 2, fresh()
    assert not repays(fresh(), work, "int8")
    assert kernel.pick(True, "int8")(4) == 8
    assert kernel.repays("int8") and not kernel.repays("int16")
    assert repays(fresh(), work, "int8") and not repays(fresh(), work, "int16")
    assert not repays(fresh(), jit.LOADING // 2, "int8")


def test_small_jobs_add_up_until_they_have_cost_as_much_as_compiling(fresh):
    kernel, work = fresh(), jit.COMPILING // 10
    answers = [repays(kernel, work) for _ in range(30)]
    assert answers == sorted(answers) and not answers[9] and answers[-1]


def test_a_set_budget_counts_only_what_is_charged_to_it(fresh):
    kernel, jit.budget = fresh(), jit.Budget(10)
    assert kernel.for_job(9) is kernel.for_job(99, wide=True) is doubled
    assert not any(kernel.repays() for _ in range(20))
    assert kernel.for_job(1) is not doubled
    jit.budget = jit.Budget(10)
    assert kernel.for_job(9) is doubled


@pytest.mark.parametrize("terminal", [True, False])
def test_a_terminal_is_told_of_a_wait_for_the_compiler(fresh, capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    fresh().pick(True)(1)
    assert ("compiling" in capsys.readouterr().err) == terminal
    compiler._announce.cache_clear()
    fresh().pick(True)(1)
    assert capsys.readouterr().err == ""


def test_without_a_writable_folder_it_says_how_to_keep_the_code(fresh, capsys, monkeypatch):
    monkeypatch.setattr(code_cache, "folder", lambda: None)
    assert fresh().pick(True)(4) == 8 and "NUMBA_CACHE_DIR" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, None),
        ({"XDG_CACHE_HOME": "~/.cache"}, None),
        ({"HOME": "{}/home"}, "home/.cache/fishburn"),
        ({"HOME": "{}/home", "XDG_CACHE_HOME": "{}/caches"}, "caches/fishburn"),
        ({"HOME": "{}/home", "NUMBA_CACHE_DIR": "{}/own"}, "own/fishburn"),
    ],
)
def test_a_read_only_install_keeps_code_only_in_a_real_home(here, monkeypatch, variables, expected):
    (here / "install").touch()  # nobody, not even root, can make a folder in a file
    monkeypatch.setattr(code_cache, "__file__", str(here / "install" / "code_cache.py"))
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    for name, value in variables.items():
        monkeypatch.setenv(name, value.format(here))
    assert code_cache.folder.__wrapped__() == (expected and here / expected)
    assert len(list(here.iterdir())) == (2 if expected else 1)


@pytest.mark.parametrize("changed", ["_REDUCE", "_REBUILD"])
def test_a_numba_with_other_private_methods_only_costs_a_compilation(fresh, monkeypatch, changed):
    monkeypatch.setattr(compiler, changed, "gone")
    assert [fresh().pick(True)(4), fresh().pick(True)(5)] == [8, 10]


def test_numba_can_still_ask_our_cache_what_it_asks_its_own(fresh):
    compiled = fresh().pick(True)
    assert compiled(4) == 8 and compiled.stats.cache_path is None


@pytest.mark.parametrize(("name", "feasible"), [("a.dc", True), ("a.csv", False)])
def test_a_file_of_middling_size_needs_neither_numba_nor_pandas(here, name, feasible):
    write(generate("clock", 10_000, 16, feasible=feasible).system, name)
    program = (
        f"import sys; from fishburn.harness.cli import main; main(['solve', '{name}', "
        "'--certificate', 'proof.json']); print(*{'numba', 'pandas', 'pyarrow'} & {*sys.modules})"
    )
    assert output(here, sys.executable, "-c", program).splitlines()[-1] == "pyarrow"


def test_with_compiling_switched_off(here):
    instance = generate("chain", 30_000, 200)
    write(instance.system, "a.dc")
    out = output(here, *FISHBURN, "solve", "a.dc", NUMBA_DISABLE_JIT="1")
    assert [int(line.split()[2]) for line in out.splitlines()[1:]] == instance.greatest.tolist()
