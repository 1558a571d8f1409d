"""Mutation testing with Cosmic Ray, for the code whose faults nothing else would show.

Each mutant is the source with one small change. The tests must fail on it, or else harmless.txt
must say why it cannot change an answer. `make mutants` runs this on a scratch copy.
"""

import ast
import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[2]
ROUNDING = "tests/solvers/kernels/test_rounding.py"
# Each file with its tests, and the names of the definitions to mutate if not all.
TARGETS = {
    "model/checker.py": ("tests/solvers/model/test_checker_exactly.py", ""),
    "kernels/rounding.py": (ROUNDING, ""),
    "kernels/gallop.py": (ROUNDING, ""),
    "model/sets/grid.py": (ROUNDING, "of wide tightened binding"),
    "model/numbers/rationals.py": (ROUNDING, "SAFE peak holding integers affine ratio in_steps"),
}
# Nobody slips from + to << or from == to is, and such mutants would treble the time.
UNLIKELY = [r".*Operator_\w+_(Pow|LShift|RShift|BitOr|BitAnd|BitXor|Is|IsNot)$", r".*_BitOr_.*"]


def lines_of(source, names):
    """The lines of the named functions and constants."""
    for node in ast.walk(ast.parse(source)):
        target = node.targets[0] if isinstance(node, ast.Assign) else node
        if getattr(target, "name", getattr(target, "id", None)) in names.split():
            yield from range(node.lineno, node.end_lineno + 1)


def survivors(file):
    """Return how many mutants were tried, and the changed line of each that passed the tests."""
    tests, names = TARGETS[file]
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(ROOT / "solvers", Path(scratch, "fishburn", "solvers")) / file
        source, wanted = copy.read_text(), set(lines_of(copy.read_text(), names))
        marked = (
            line if not names or number in wanted or not line else f"{line}  # pragma: no mutate"
            for number, line in enumerate(source.splitlines(), 1)
        )
        copy.write_text("\n".join(marked) + "\n")
        command = f"{sys.executable} -m pytest -xq --tb=no --noconftest -p no:cacheprovider"
        Path(scratch, "ray.toml").write_text(
            f'[cosmic-ray]\nmodule-path = "{copy}"\ntimeout = 30.0\nexcluded-modules = []\n'
            f'test-command = "{command} {ROOT / tests}"\ndistributor.name = "local"\n'
            f"filters.operators-filter.exclude-operators = {json.dumps(UNLIKELY)}\n"
        )
        settings = {"PYTHONPATH": scratch, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        for step in (
            "cosmic-ray baseline ray.toml",
            "cosmic-ray init ray.toml ray.db",
            "cr-filter-operators ray.db ray.toml",
            "cr-filter-pragma ray.db",
            "cosmic-ray exec ray.toml ray.db",
            "cosmic-ray dump ray.db",
        ):
            program, *words = step.split()
            words = [Path(sys.executable).with_name(program), *words]
            output = subprocess.check_output(words, cwd=scratch, env=os.environ | settings)
    jobs = [json.loads(line) for line in output.splitlines()]
    left = [
        changed_line(job, result) for job, result in jobs if result["test_outcome"] == "survived"
    ]
    return sum(result["test_outcome"] is not None for _, result in jobs), left


def changed_line(job, result):
    """The function's name and the new line, or the line that was removed."""
    lines = [
        x for x in result["diff"].splitlines() if x[1:].strip() and x[:3] not in ("+++", "---")
    ]
    line = next((x for x in lines if x[0] == "+"), None) or next(x for x in lines if x[0] == "-")
    text = " ".join(line.removeprefix("+").partition("  #")[0].split())
    return f"{job['mutations'][0]['definition_name'] or 'top'}: {text}"


if __name__ == "__main__":
    harmless = Path(__file__).with_name("harmless.txt").read_text().splitlines()
    files, unexplained = sys.argv[1:] or list(TARGETS), 0
    with ThreadPoolExecutor(2) as threads:
        for file, (tried, lines) in zip(files, threads.map(survivors, files), strict=True):
            new = sorted(set(lines) - set(harmless))
            print(f"{file}: {tried} mutants, {len(lines)} survive, {len(new)} unexplained")
            print("".join(f"    {line}\n" for line in new), end="", flush=True)
            unexplained += len(new)
    sys.exit(unexplained > 0)
