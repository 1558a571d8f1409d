"""Text that could be meant in two ways gets a message with both. Other text gets none."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from support import EXAMPLES

from fishburn.solvers import InputError, InputWarning, System, read, solve, write
from fishburn.solvers.formats.bulk import row_reader
from fishburn.solvers.model import limits

ROWS = "x,y,bound|a,b,-3"


@pytest.fixture(params=[10**9, 0], ids=["line by line", "in bulk"])
def system(request, monkeypatch, file):
    monkeypatch.setattr(row_reader, "BULK_FROM", request.param)

    def system(text):
        name = "a.csv" if "bound" in text or "x,y," in text else "a.dc"
        return read(file(name, text.replace("|", "\n")), None if "values" in text else range(21))

    return system


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x in [10, 20]|x >= 12", r"a.dc: line 1: .*two values.*10\.\.20 for the interval"),
        ("x in (-1.5; 2)", r"-1.5\.\.2 for the interval"),
        ("x in [10,20]", r"10\.\.20"),
        ("x in (0..5)", "not as an open interval"),
        ("values: 0..6 step 1,5", "step 1 and the value 5; write 'step 1.5'"),
        ("values: 0..9,5", r"write 9\.5 or '9, 5'"),
        ("values: 0..86,400", "write 86400 or '86, 400'"),
        ("values: 0..1 000", "write 1000"),
        ("values: 0 1\xa0500", "write 1500"),
        ("values: 0..0.5", "steps of 1, which leave out 0.5"),
        ("x in {2,5}|x - y <= 0,5", r"line 1.*write 2\.5 or '2, 5'"),
        ("x = 1,2", r"read as 'x = 1\.2'.* 'x in \{1, 2\}'"),
        ("values: 0..100|10 - x <= 3", 'line 2.*"10" is taken as the name'),
        ("y - z <= 1|x - 1.5 <= 3", 'line 2.*"1.5" is taken as the name'),
        ("unknowns: 7, b|7 - b <= 5|7 + 1 <= b", """line 3.*read as 'b >= 8'.* unknown "7", use"""),
        ('"7" - b <= 5|b <= 7', 'line 2.* unknown "7", use double quotes'),
        ("2x - y <= 3", '"2x" is taken as the name'),
        ("2x - 3y <= 3", """read as '"2x" - "3y" <= 3'"""),
        ("0.5start <= 3", "is taken as the name"),
        ("x/2 - y <= 3", "is taken as the name"),
        ("abs(x-y) <= 3", "is taken as the name"),
        ("x^2 - y <= 3", "is taken as the name"),
        ("unknowns: 3|x - y <= 1", "adds the unknowns '3'"),
        ("values: 0..9|values = 5", '"values" is taken as the name'),
        ("ship >= 2026-03-01", "line 1, 'ship >= 2026-03-01', was read as 'ship >= 2022'"),
        ("a - b = 10-20", r"read as 'a - b = -10'.* in 10\.\.20"),
        ("task-1 + 5 <= task-2", "read as 'task - task <= -6'; quote a name that has a hyphen"),
        ("check-in <= 5", "read as 'check - in <= 5'; quote a name"),
        ("a <= 50 -- deadline", "read as 'a - deadline <= 50'; a comment starts with #"),
        ("-- a - b <= 5", "read as 'a - b <= 5'; a comment starts with #"),
        ("a - n-2 <= 3", "read as 'a - n <= 5'; quote a name"),
        ("a <= b.", '"b." is taken as the name'),
        ("a <= b|#REF!|b <= c", "line 2, '#REF!', was read as a comment"),
        ("a + 3 <= job#1", r"read as 'a \+ 3 <= job', since # starts a comment"),
        ('unknowns: "T-1"|T-1 >= c', 'line 2.*the unknown "T-1" needs its quotes'),
        ('"A-B" <= b|A-B >= 5', 'line 2.*the unknown "A-B" needs its quotes'),
        ("Unknowns: Pour concrete, Dig|Dig <= 1", "adds the unknowns 'Pour, concrete'"),
        *(
            (f"{ROWS}|{name},a,1", "line 3.*as the name of an unknown")
            for name in ("// b", "-- b", "% b", "0", "-", "N/A", "nan", "a+2", "'a'")
        ),
        ("x,y,bound|1,2,3|1.0,2,4", 'line 3.*"1.0" as the name'),
        ("x,y,bound|start,1,-5|1,2,-5|2,3,-4|3,end,0", 'line 2.*"1" as the name'),
        ("x,y,bound|a,#REF!,1", '"#REF!" as the name'),
        ("x,y,bound,unit|a,b,1,h|b,c,3,min", "line 1: the column 'unit' is not read"),
        ("x,y,bound,kind|a,b,1,hard|b,c,3,soft", "the column 'kind' is not read"),
        ("id,x,,y,bound,State|1,a,?,b,1,deleted", "the columns number 3 and 'State' are not read"),
        ("id,x,y,bound|late,a,b,1", "the column 'id' is not read"),
        (f"# y - x <= bound|{ROWS}", "line 1.*was read as a comment"),
        (f"{ROWS}|# a = 5 hours", "line 3.*was read as a comment"),
        (f"{ROWS}|# a - b = 5", "line 3.*was read as a comment"),
        ("values: 0; 750; 1.500", "not as thousands"),
        ("a in {1 1/2, 2}", "1 1/2 is read as two values"),
        ("values: 0900..1700 step 30", "not as a time of day"),
        ("a - b = 5 +- 2", "read as 'a - b = 3'"),
        *((f"a <= {x}", "is taken as the name") for x in ("$5", "€5", "½", "\uff15", "'5'")),
        ("values: 1,500, 2,500|a <= 2", "1500"),
        ("x,y,min,maximum|a,b,1,5", "the column 'maximum' is not read"),
        ("x,y,min,max (s)|a,b,1,5", r"the column 'max \(s\)' is not read"),
        ("x,y,bound|a,b,1|#REF!,b,#REF!", "line 3, '#REF!,b,#REF!'"),
        ("x,y,bound,type|a,b,3,min|b,c,3,max", "the column 'type' is not read"),
        ("x,y,bound|Start A,b,1|# Start A <= 9", "line 3.*read as a comment.*quotes"),
        ("x,y,bound|task-1,b,1|# task-1 in {0 9}", "line 3.*read as a comment"),
        ("# values: 0..9|# k = 3|x,y,bound|j,k,-1", "line 2.*read as 'k = 3'; delete the row"),
        (f"# Unknowns: start times of the jobs|{ROWS}", "line 1.*adds the unknowns 'start, times"),
        (f"# unknowns: 2|{ROWS}", "adds the unknowns '2'"),
        (f"{ROWS}|# b - a <= 5", "line 3.*read as a comment; to apply it, write it as a row"),
        (f"{ROWS}|# c <= 5", "no row has that unknown"),
        (f"{ROWS}|# c in 1..5", "no row has that unknown"),
        (f"{ROWS}|# a <= 5 hours", "read as a comment"),
        ("x,y,type,bound|a,b,GE,3", "the column 'type' is not read"),
        ("b - A >= 0|A <= 9|a in 0..5", 'line 3.*"a", which is in no constraint and is not "A"'),
        ("stop - depot >= 3|Stop <= 5", 'line 2.*"Stop", which is in no constraint'),
        ("stop - a <= 3|b - STOP <= 5", 'line 2.*"STOP", which is not "stop"'),
        (f"{ROWS}|# A in {{0 2}}", 'line 3.*"A", which is in no constraint'),
    ],
)
def test_both_readings_are_named(system, text, message):
    with pytest.warns(InputWarning, match=message) as said:
        system(text)
    assert len(said) == 1


@pytest.mark.parametrize(
    "text",
    [
        "1 - 2 <= 3|2 - 10 <= 1|10 <= 4",
        '"10" - x <= 3|"2x" - x <= 1',
        '"7" - b <= 5|"7" <= 7|b <= 17|b >= 0.7|b7 <= 8',
        "unknowns: 10, 2x|10 - 2x <= 3",
        "1st - 2nd <= 3|core/u1 - t(a) <= 1|q[3] - x2 <= 0",
        "values: 0,100,200|x in [1, 2, 3]|y in {10, 20}|z in [0..9]|w in 0..9,20",
        "values: 0..6 step 1.5|x in 0..6 step 2, 5|y in 0; 1,5",
        "a - b <= 1.500  # not <= 1,5",
        "values: 0..9 400|10 - 2x <= 3|# fishburn format 1",
        f"# Made in 2020|# seed = 3|# Values: start times|# x - y <= bound|# a in minutes|{ROWS}",
        f"# unknowns: spare|# unknowns: b a|{ROWS}",
        "id,x,y,bound,,|1,a,b,1,,|2,b,c,1,,",
        ",x,y,bound|0,a,b,1",
        'values: [0,5,10]|a <= 3#note|a <= b # see job#1|"c#1" <= 2',
        '"a-b" <= 3 # not a-b',
        "t - T <= 1|t1 - T1 <= 1|T in 0..5",
        "unknowns: stop, Stop|stop - a <= 1|Stop <= 5",
        "x,y,bound|1,2,3|2,3,4",
        "x,y,bound|Pour slab,task-1,3|C++,core/u1.q[3],4",
        "x-y<=3|x - x <= 0|t1-t2 <= 3|x-1 <= y|-x <= 3",
        "start + 3 <= end|5 <= end - start <= 9|end-start <= 4|start >= 1|end in 0..9",
        "# values: 0..9|# k = 3|x,y,bound|j,k,-1|# fishburn format 2",
    ],
)
def test_ordinary_files_stay_quiet(system, text):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert system(text).n


@pytest.mark.parametrize(
    ("text", "a"),
    [
        (f"# values: 0..20|# a in 9..11|{ROWS}", 11),
        (f"{ROWS}|# a <= 5", 5),
        (f"{ROWS}|## a in {{0 2}} # pinned", 2),
        (f'{ROWS}|"# a in {{0, 2}}",,', 2),
        (f"{ROWS}|# a in 0,1,2,,", 2),
        (f"{ROWS}|#a ∈ [0, 1, 3]", 3),
        (f"{ROWS}|# values = .5 3.5", Fraction(1, 2)),
        (f"values: 0..5|a < 2|{ROWS}", 1),
        ("x,y,op,bound|b,a,ge,3", 17),
        ("x,Relation,y,bound|b,>,a,3|a,,b,0", 16),
        ("x;y;bound;sense|b;a;3;E|a;b;0;at most", 17),
        ("b - a >= 1,500|b - a >= 0,5", 18),
    ],
)
@pytest.mark.filterwarnings("ignore:.*delete the row")
def test_what_looks_like_data_is_applied(system, text, a):
    assert solve(system(text)).solution["a"] == a


def test_sets_on_the_command_line_have_the_same_grammar(run):
    errors = run("skew", EXAMPLES / "pipeline.bench", "--shifts", "0..3 step 1,5")[2]
    assert "warning: shifts: " in errors and "step 1.5" in errors
    assert "0..5 for the interval" in run("solve", EXAMPLES / "small.dc", "--values", "[0,5]")[2]


def test_arrays_that_are_not_read_are_named(tmp_path):
    np.savez(tmp_path / "a.npz", left=[0], right=[1], bounds=[1], denominators=[2])
    with pytest.warns(InputWarning, match="ignoring denominators"):
        read(tmp_path / "a.npz", [0])


@pytest.mark.parametrize("limit", ["LINE_LENGTH", "TEXT_BYTES", "LINES"])
def test_a_text_that_could_not_be_read_is_not_written(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 50)
    with pytest.raises(InputError, match="to be read back; write .npz"):
        write(System([("x" * 60, "y", 0)] * 60, [0]), tmp_path / "a.dc")
    assert not list(tmp_path.iterdir())
