"""Only a file's numbers show whether `1,500` and `1.500` are decimals."""

from fractions import Fraction

import pytest

from fishburn.solvers import InputError, read
from fishburn.solvers.formats.assignment import read_assignment
from fishburn.solvers.formats.bulk import row_reader
from fishburn.solvers.formats.circuit_kinds import TIMING_COLUMNS
from fishburn.solvers.formats.syntax.table import read_table

pytestmark = pytest.mark.filterwarnings("ignore::fishburn.solvers.InputWarning")


@pytest.fixture(params=[10**9, 0], ids=["line by line", "in bulk"])
def first_bound(request, monkeypatch, file):
    monkeypatch.setattr(row_reader, "BULK_FROM", request.param)
    return lambda text: read(file("a.txt", text.replace("|", "\n")), [0]).constraints[0][2]


@pytest.mark.parametrize(
    "text",
    [
        'x,y,bound|"0,1","0,2","-1,500"',
        "x\ty\tbound\tnote|a\tb\t-1,500\tsee steps 2,3",
        "id;x;y;bound|1.1;a;b;-1.500",
        "Plan 2,3 of May|x\ty\tbound|a\tb\t-1,500",
        "Version 1.2|x;y;bound|a;b;-1.500",
        "x;y;bound|a;b;-1.500|# a;b;0.5 was too much",
        'x;y;bound;note|a;b;-1.500;"was|a;b;0.5;"',
        'bound,x,y|"-1,500",a,b|"# see 2,3"',
        "x y bound|0,1 0,2 -1,500",
        "x;y;bound|a;b;-1,500|b;c;0.25",
        "x\ty\tbound|a\tb\t-1.500|b\tc\t1.250,25",
        "a - b <= -1,500|a in {1,5}  # so a <= 5",
        'a - b <= -1,500|"c=d" in {1,5}',
    ],
)
def test_a_number_stays_ambiguous_whatever_names_and_notes_hold(first_bound, text):
    with pytest.raises(InputError, match="'-1.500' is ambiguous"):
        first_bound(text)


@pytest.mark.parametrize(
    "text",
    [
        'x,y,bound|"0,1","0,2",-1.500',
        "x\ty\tbound\tnote|a\tb\t-1.500\tsee steps 2,3",
        "id;x;y;bound|1.1;a;b;-1,500",
        "id;x;y;bound|1,1;a;b;-1.500|1,2;b;c;0.5",
        'x,y,bound|a,b,"-1,500"|b,c,"+0,500"',
        "x\ty\tmax\tmin|a\tb\t1,5\t1,500",
    ],
)
def test_the_other_numbers_decide(first_bound, text):
    assert first_bound(text) == Fraction(-3, 2)


def test_a_timing_table_follows_the_same_rule():
    with pytest.raises(InputError, match="line 2.*ambiguous"):
        read_table("launch;capture;min_delay;max_delay\n1.1;1.2;1;1.500\n", TIMING_COLUMNS)


@pytest.mark.parametrize(
    "text", ['name,value\n"0,1","1,500"', "1.1;1.500", "Run 2,3\n0,1\t1,500", "0,1 = 1,500"]
)
def test_an_answer_follows_the_same_rule(file, text):
    with pytest.raises(InputError, match="ambiguous"):
        read_assignment(file("answer.txt", text), {"0,1", "1.1"})
