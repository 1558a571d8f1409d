"""Possessive groups, which Python 3.11.2 gets wrong unless `any_number_of` writes them."""

import re

import pytest
from support import ROOT

from fishburn.solvers import InputError, InputWarning
from fishburn.solvers.formats import dc
from fishburn.solvers.model.patterns import any_number_of

# A possessive quantifier after a group, or after a field of an f-string, which may hold a group.
POSSESSIVE_GROUP = re.compile(r"(?:(?<!\\)\)|\{[A-Za-z_]\w*\})(?:[*+?]|\{+[0-9,]+\}+)\+")
# In responses.py a list fails only where no `)` follows, so the list around it fails either way.
ALLOWED = {"solvers/model/patterns.py", "solvers/smt/responses.py"}


def test_no_other_code_writes_a_possessive_group():
    paths = [p for top in ("solvers", "generators", "harness") for p in (ROOT / top).rglob("*.py")]
    found = [p for p in paths if POSSESSIVE_GROUP.search(p.read_text())]
    assert {p.relative_to(ROOT).as_posix() for p in found} <= ALLOWED
    assert ROOT / "solvers/model/patterns.py" in found


def test_the_group_ends_in_the_alternative_that_makes_every_python_go_back():
    assert any_number_of("a").endswith("|(?!))*+")


@pytest.mark.parametrize(
    ("pattern", "text", "matched"),
    [(r"a|\(b*+\)", "a(b)(bb", "a(b)"), ("a|b(?!c)", "abbc", "ab"), ("ab?c", "acab", "ac")],
)
def test_a_repeat_that_fails_halfway_is_not_taken(pattern, text, matched):
    assert re.match(any_number_of(pattern), text)[0] == matched


@pytest.mark.parametrize("line", ["x[ - y <= 1", "x( - y <= 1", "x - y <= 1e", "x - y <= 1/"])
def test_an_unfinished_name_or_number_is_refused(line):
    with pytest.raises(InputError, match="line 1"):
        dc.parse(line, [0])


@pytest.mark.parametrize("name", ["x/2", "x[]", "x()"])
def test_a_name_that_ends_oddly_gets_a_warning(name):
    with pytest.warns(InputWarning, match="is taken as the name"):
        dc.parse(f"{name} - y <= 1", [0])
