"""The order of the folders, which docs/contributing.md draws."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

from support import ROOT

from fishburn import harness

# A module imports only from its own row and the rows below.
ORDER = [
    "harness.__main__",
    "harness.cli",
    "harness",
    "harness.commits harness.hard_cases",
    "harness.campaigns harness.fuzzing",
    "harness.regressions",
    "harness.reports harness.judging",
    "harness.store",
    "harness.suites",
    "harness.isolation",
    "harness.defaults harness.labels harness.versions",
    "generators",
    "solvers.clock",
    "solvers",
    "solvers.dispatch solvers.registry solvers.incremental solvers.export solvers.costs",
    "solvers.diagnosis",
    "solvers.naive solvers.worklist solvers.ordered solvers.two_sat solvers.bellman_ford "
    "solvers.tarjan solvers.scaling solvers.cpsat solvers.smt",
    "solvers.plugins",
    "solvers.formats",
    "solvers.kernels",
    "solvers.model",
]
ROW = {name: i for i, row in enumerate(ORDER) for name in row.split()}
# No single solver is among these: the harness reaches each one through the registry.
OPEN_TO_THE_HARNESS = "clock diagnosis dispatch formats kernels model plugins registry"
HEAVY = {
    "importlib.metadata",
    "matplotlib",
    "numba",
    "pandas",
    "psutil",
    "pyarrow",
    "pysmt",
    "rich",
    "scipy",
}
# Ours that exist to wrap a heavy library.
HEAVY |= {"harness.reports.figures", "harness.reports.page", "solvers.kernels.compiler"}
HEAVY |= {"harness.judging.verified_answer", "solvers.costs.by_cpsat", "ortools"}
HEAVY |= {"harness.campaigns.cluster", "solvers.formats.bulk"}
# Windows lacks the first three, and the others need them.
HEAVY |= {"fcntl", "resource", "termios", "harness.campaigns.campaign", "harness.fuzzing.search"}
HEAVY |= {
    "harness.hard_cases.command",
    "harness.commits.gate",
    "harness.commits.history",
    "solvers.clock",
}

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for folder in ("solvers", "generators", "harness")
    for path in (ROOT / folder).rglob("*.py")
}


def imports(module, within=ast.Module):
    """What a module imports, anywhere or inside one kind of statement."""
    package = FILES[module].relative_to(ROOT).parts[:-1]
    scopes = (n for n in ast.walk(ast.parse(FILES[module].read_text())) if isinstance(n, within))
    for node in (node for scope in scopes for node in ast.walk(scope)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            place = ".".join(filter(None, (*base, node.module)))
            for name in (f"{place}.{alias.name}".lstrip(".") for alias in node.names):
                yield name if name in FILES or not node.level else place


OURS = {module: set(imports(module)) & set(FILES) for module in FILES}


def row(module):
    return ROW["generators" if module.startswith("generators") else ".".join(module.split(".")[:2])]


def test_a_folder_imports_only_from_those_below_it():
    assert [(a, b) for a in OURS for b in OURS[a] if row(b) < row(a)] == []


def test_there_is_no_circle():
    assert len(list(TopologicalSorter(OURS).static_order())) == len(FILES)


def test_the_harness_uses_only_the_folders_of_solvers_that_are_meant_for_it():
    outside = (a for a in OURS if not a.startswith("solvers"))
    used = {b for a in outside for b in OURS[a] if b.startswith("solvers.")}
    assert {b.split(".")[1] for b in used} == set(OPEN_TO_THE_HARNESS.split())
    assert not [b for b in used if b.startswith(("solvers.clock.", "solvers.formats.bulk"))]


def test_only_heavy_libraries_are_imported_late():
    late = {name for module in FILES for name in imports(module, ast.FunctionDef)}
    assert late and [n for n in late if not any(f"{n}.".startswith(f"{h}.") for h in HEAVY)] == []


def test_no_package_touches_the_private_attributes_of_another():
    for module, path in FILES.items():
        folder = "".join(each.read_text() for each in path.parent.glob("*.py"))
        for node in ast.walk(ast.parse(path.read_text())):
            name = node.attr if isinstance(node, ast.Attribute) else "public"
            if name[0] == "_" != name[-1] and name not in ("_replace", "_asdict", "_fields"):
                assert any(s in folder for s in (f"self.{name}", f"def {name}(", f" {name}:")), (
                    f"{module}: {name}"
                )


def test_completion_shows_the_names_that_the_harness_imports_late():
    assert set(harness.__all__) <= set(dir(harness)) and not hasattr(harness, "comparison")


def test_no_two_classes_have_the_same_name():
    trees = (ast.parse(path.read_text()) for path in FILES.values())
    classes = (node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    counts = Counter(node.name.lstrip("_") for node in classes)
    assert [name for name, count in counts.items() if count > 1] == []
