"""The promises of the project as a whole: its docs, its public names and its packages."""

import doctest
import importlib
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest
from support import EXAMPLES, PUBLIC, ROOT

from fishburn.harness import load
from fishburn.harness.reports.markdown import markdown_table
from fishburn.harness.reports.summary import Summary
from fishburn.harness.reports.tables import detail_tables
from fishburn.solvers import solve
from fishburn.solvers.formats import dc

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The answers for which the manual promises the exit code 1.
SAYS_NO = re.compile(r'^(infeasible|rejected|FAILED|EXCEEDED|{"status": "infeasible)', re.M)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:console|pycon)")], ids=lambda p: p.name
)
def test_the_examples_run_as_shown(run, here, page, monkeypatch):
    for program, sign in (("sta", "--liberty"), ("g++", "$ g++")):
        if sign in page.read_text() and not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    shutil.copytree(EXAMPLES, here / "examples")
    (here / "solvers").symlink_to(ROOT / "solvers")
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            program, *words = shlex.split(command)
            if program == "cd":
                monkeypatch.chdir(*words)
                continue
            if program == "fishburn":
                code, out, errors = run(*words)
                assert code == bool(SAYS_NO.search(shown)), f"{command}\n{errors}"
                out = errors + out if shown.startswith("warning:") else out
            else:
                out = subprocess.check_output([program, *words], text=True)
            assert doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), (
                f"{command}\n{out}"
            )
    session = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner().run(session).failed == 0


def test_the_sample_of_the_text_format_is_valid():
    assert solve(dc.parse(blocks(ROOT / "docs" / "formats.md", "text")[0])).solution["y"] == 4


def test_the_headline_table_is_that_of_the_reference_campaign():
    solvers = ["ordered", "tarjan", "worklist", "naive", "cpsat", "smt"]
    summary = Summary(ROOT / "results" / "reference", solvers)
    sizes = next(table for table in detail_tables(summary) if table.name == "sizes")
    rows = [[*map(str, row)] for row in sizes.rows if row[1] == "10,000"]
    table = markdown_table(sizes._replace(rows=rows))
    assert table in (ROOT / "README.md").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("name", PUBLIC)
def test_the_public_names_are_fixed_and_documented(name):
    module, docs = (
        importlib.import_module(f"fishburn.{name}"),
        "".join(p.read_text() for p in PAGES),
    )
    assert sorted(module.__all__) == PUBLIC[name].split()
    for each in module.__all__:
        assert getattr(module, each).__doc__ and f"`{each}" in docs, each


@pytest.mark.parametrize(
    ("package", "user"),
    [
        ("ortools", "solvers"),
        ("pysmt", "solvers"),
        ("hypothesis", "harness"),
        ("pandas", "harness"),
        ("pytest", "tests"),
    ],
)
def test_each_required_package_is_declared_and_imported(package, user):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = (
        project["optional-dependencies"]["dev"] if user == "tests" else project["dependencies"]
    )
    assert package in [re.match(r"[\w-]+", each)[0] for each in declared]
    sources = "".join(path.read_text() for path in (ROOT / user).rglob("*.py"))
    assert re.search(rf"^\s*(from|import) {package}\b", sources, re.M)


def test_the_main_job_really_uses_the_required_packages(here):
    """An import could be dead code, so each job runs and shows what it has loaded."""
    quick = tomllib.loads((ROOT / "harness" / "suites" / "quick.toml").read_text())
    assert {"worklist", "naive", "cpsat", "pysmt"} <= set(quick["solvers"])
    script = """
import sys
from fishburn.solvers import System, solve
system = System([("x", "y", -1)], [0, 2, 5])
for package, job in {
    "ortools": lambda: solve(system, "cpsat"),
    "pysmt": lambda: solve(system, "pysmt"),
    "hypothesis": lambda: __import__("fishburn.harness").harness.fuzz("naive", examples=1),
}.items():
    assert package not in sys.modules and job() and package in sys.modules, package
"""
    subprocess.run([sys.executable, "-c", script], check=True)
    assert type(load(ROOT / "results" / "scaling")).__module__.startswith("pandas")
