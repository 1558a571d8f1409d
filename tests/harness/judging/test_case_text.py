from pathlib import Path

import pytest

from fishburn.generators import generate
from fishburn.harness.isolation.limits import FUZZING
from fishburn.harness.judging.case_text import failure_lines
from fishburn.harness.judging.cases import Case, ReplaySettings
from fishburn.solvers.registry import Choice


@pytest.mark.parametrize(
    ("n", "path", "is_printed"),
    [(5, Path("a.dc"), True), (50, Path("a.dc"), False), (50, None, True)],
)
def test_a_long_system_is_printed_only_if_it_is_not_saved(n, path, is_printed):
    system, settings = generate("chain", n).system, ReplaySettings(Choice("naive"), FUZZING)
    case = Case("naive", "any", system, "crash", "it crashed", path, _settings=settings)
    assert sum("<=" in line for line in failure_lines(case)) == system.m * is_printed
