"""Small git repositories with a solver whose costs are simulated, so that no test needs luck."""

import subprocess
from pathlib import Path

from support import ROOT

SUITE = """
[[instances]]
name = "short"
family = "chain"
n = 7
[[instances]]
name = "long, by far"
family = "chain"
n = 9
"""
SHORT, LONG = "short", "long, by far"
# A call of this solver is too long to be repeated, by the simulated wall clock.
SOLVER = """
import clocks
from fishburn.solvers import Result, solve as ours

def solve(system):
    factor = {factors!r}.get(system.n, 1)
    seconds, work = 0.1 * factor, int(1000 * factor)
    result = ours(system)
    {also}
    clocks.spend(seconds)
    return Result(result.status, result.solution, work=work)
"""
TIMED = ["suite.toml", "--solver", "mine.py:solve", "--measure", "wall"]


def solver(short=1, long=1, also="pass"):
    return {"mine.py": SOLVER.format(factors={7: short, 9: long}, also=also)}


def git(*words, folder="."):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    command = ["git", *identity, "-c", "protocol.file.allow=always", *map(str, words)]
    return (
        subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout.decode().strip()
    )


def write(files, folder="."):
    for name, text in files.items():
        (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def commit(files, message="A change", folder="."):
    """Write the files, commit everything, and return the commit's id."""
    write(files, folder)
    for words in (["init"], ["add", "."], ["commit", "--allow-empty", "-m", message]):
        git(*words, folder=folder)
    return git("rev-parse", "HEAD", folder=folder)


def start(files=None):
    clocks = (ROOT / "tests" / "harness" / "clocks.py").read_text()
    return commit({"suite.toml": SUITE, "clocks.py": clocks} | solver() | (files or {}), "Start")


def snapshot():
    """Every byte of the repository's own data, and of the files at its top."""
    paths = [*Path(".git").rglob("*"), *Path().iterdir()]
    return {path: path.read_bytes() for path in paths if path.is_file()}
