"""Files as people really write them."""

import csv
import gzip
import io
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from support import EXAMPLES, FISHBURN

from fishburn.solvers import InputError, InputWarning, System, read, solve
from fishburn.solvers.formats.bulk import row_reader
from fishburn.solvers.model import limits

CLEAN = System([("x", "y", Fraction(-3, 2)), ("y", "é", 3)], [0, 2, 5])
DC = "values: 0, 2, 5\nx - y <= -1.5\ny - é <= 3\n"
CSV = "x,y,bound\nx,y,-1.5\ny,é,3\n"


@pytest.fixture(params=["line by line", "in bulk"], autouse=True)
def both_readers(request, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr(row_reader, "BULK_FROM", 0)


@pytest.mark.parametrize(
    ("name", "text"), [("a.dc", DC), ("A.CSV", CSV), ("a.txt", CSV), ("a", DC)]
)
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(file, name, text, encoding, end):
    data = text.replace("\n", end).encode(encoding)
    assert read(file(name, data), "0 2 5") == CLEAN
    assert read(file(name + ".gz", gzip.compress(data)), "0 2 5") == CLEAN


def test_a_legacy_code_page_is_read_with_a_warning(file):
    with pytest.warns(InputWarning, match="line 3 is not UTF-8"):
        assert read(file("a.dc", DC.encode("cp1252"))) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "VALUES:{5,2,0,2}\nx-y<=-1.5\ny-é<=3",
        "values = 5 0 2  # mine\n\n\tx\t−\ty ≤ −1,5 ;\n  y\u00a0–\u00a0é < = +3 # note",
        'unknowns: {x; "y"}\nvalues: 0 2 5\nx - y <= -1.5\ny - é <= 3',
        'x - "y" <= - 3/2\n"y" - "\\u00e9" <= 3e0\nValues : 0; 2; 5',
    ],
)
def test_ways_to_write_dc(file, text):
    assert read(file("a.dc", text)) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "My constraints\n\nX ; Y ; Bound\nx;y;-1,5\n;;\ny;é;3;\n",
        "sep=\t\nbound\tnote\ty\tx\n-1.5\t\ty\tx\n\n3\tok\té\ty\n",
        ',"x","y","bound","why"\n0,"x","y","-1,5","two\nlines, here"\n1,y,é,3,\n',
        "# x,y,bound are the columns\nx, y, bound,,\nx, y, −1.5,,\nx,y,bound,,\ny, é, 3,,",
        "# x,y,bound\nx,y,-1.5\ny,é,3\n",
        "x y bound\nx  y  -1.5\ny  é  3\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*is not read")
def test_ways_to_write_csv(file, text):
    assert read(file("a.csv", text), [0, 2, 5]) == CLEAN


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.dc", "NA - null <= 1\n007 - 7 <= 1"), ("a.csv", "x,y,bound\nNA,null,1\n007,7,1")],
)
@pytest.mark.filterwarnings("ignore:.*not as a constant")
@pytest.mark.filterwarnings("ignore:.*as the name of an unknown")
def test_names_stay_text(file, name, text):
    assert read(file(name, text), [0]).unknowns == ("NA", "null", "007", "7")


def test_relations_and_sets(file):
    text = """values: 0..2 step 0.5
        unknowns: spare
        a - b >= 1
        c - a = -1/2
        d - c < 0
        b - d > -1
        e in {7, 9, 11}
        e < 11
        a <= 1.9
        f = 1
    """
    half = Fraction(1, 2)
    assert solve(read(file("a.dc", text))).solution == {
        "spare": 2,
        "a": 3 * half,
        "b": half,
        "c": 1,
        "d": half,
        "e": 9,
        "f": 1,
    }


def test_values_replace_the_shared_set_only(file):
    system = read(file("a.dc", "values: 0..9\nx in {1}\nx - y < 0\n"), "0, 1.5")
    assert (system.values_of("x"), system.values_of("y")) == ((1,), (0, Fraction(3, 2)))


def test_decimal_commas_are_read_by_the_rest_of_the_file(file):
    system = read(file("a.csv", "x;y;bound\na;b;1,500\n"), [0])
    assert system.constraints[0][2] == Fraction(3, 2)


def test_a_project_schedule():
    least = solve(read(EXAMPLES / "project.sch"), goal="least")
    assert least.to_numpy().tolist() == [0, 0, 1, 4, 9]


def test_standard_input():
    done = subprocess.run(
        [*FISHBURN, "solve", "-", "--values", "0,2,5", "--json"],
        input=gzip.compress(CSV.encode("utf-16")),
        capture_output=True,
    )
    assert done.stdout == b'{"status": "feasible", "solution": {"x": 2, "y": 5, "\\u00e9": 5}}\n'


def npz(**arrays):
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def test_an_archive_of_plain_arrays(file):
    path = file("a.npz", npz(left=[0], right=[1], bounds=[-0.5], values=[0, 1]))
    assert read(path) == System.from_arrays(2, [0], [1], [-0.5], [0, 1])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.dc", "values: 0\nx + y <= 1", r"a.dc: line 2, 'x \+ y <= 1': a sum is not"),
        ("a.dc", "values: 0\n2*x - y <= 1", "line 2.*no coefficients"),
        ("a.dc", "values: 0\n|x - y| <= 1", "line 2"),
        ("a.dc", "values: 0\na-b - c <= 1", "needs double quotes"),
        ("a.dc", "values: 0\nx - y != 1", "disequality"),
        ("a.dc", "values: 0\nx - y <= NaN", "line 2.*not a finite number"),
        ("a.dc", "values: 0\nx - y <= 1,500", "write 1500 or 1.500"),
        ("a.dc", "values: 0\nx - y <= 1/0", "divides by zero"),
        ("a.dc", "values: 0\nx - y <= 1e999999999", "exponent"),
        ("a.dc", "values: 0\nx - y <= " + "9" * 5000, "more than 1000 digits"),
        ("a.dc", "values: 0..1e15 step 2, 1", "more than the limit of 20,000,001: a range"),
        ("a.dc", "values: 1e-900, 0..9999999", "need more than the limit"),
        ("a.dc", "values:\nx - y <= 1", "line 1.*empty"),
        ("a.dc", "values: 0\nx in {}", "line 2.*empty"),
        ("a.dc", "values: 0\nvalues: 1", "line 2.*another set on line 1"),
        ("a.dc", "x - y <= 1", "no values are given for 'x': pass --values"),
        ("a.dc", "", "holds no constraints"),
        ("a.dc", "# fishburn format 2\nvalues: 0", "upgrade"),
        ("a.dc", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is a binary file"),
        ("a.dc", b"\xff\xfev\0a", "not valid UTF-16"),
        ("a.dc", "é - b <= 1\n".encode() + "é - c <= 1".encode("cp1252"), "line 2 is not UTF-8"),
        ("a.dc.gz", gzip.compress(DC.encode(), mtime=0)[:-9], "gzip data is damaged"),
        ("a.csv", "x,y,bound\na,b\n", "line 2, 'a,b': expected 3 cells"),
        ("a.csv", "x,y,bound\na,,1\n", "line 2.*the y cell is empty"),
        ("a.csv", "x,y,bound\na,b,1,5\n", "line 2.*found 4"),
        ("a.csv", 'x,y,bound\na,b,"1,500"\n', "line 2.*ambiguous"),
        ("a.csv", "x;y;bound\na;b;0,5\na;b;1.500\n", "line 3.*ambiguous"),
        ("a.csv", "x;y;bound\na;b;1.500\n", "line 2.*write 1500 or 1,500"),
        ("a.csv", 'x,y,bound\na,"b,1\nc,d,2\n', "line 2.*quote is not closed"),
        ("a.csv", "x,y,bound\n#a,b,1\n", "line 2.*a comment or a row"),
        ("a.csv", "x,y,how,bound\na,b,>=,1\n", "line 2.*if '>=' is the relation, give its column"),
        ("a.csv", "x,y,op,bound\na,b,!=,1\n", "line 2.*'!=' is not one of <="),
        ("a.dc", "values: 0\na - b <= -1,5\nb - c <= -1.500", "line 3.*write -1500 or -1,500"),
        ("a.dc", "values: 0\nb <= 1.500\na - b = 0,25", "line 2.*write 1500 or 1,500"),
        ("a.dc", "values: 0; 0,5; 1.500", "line 1.*write 1500 or 1,500"),
        ("a.sch", "0 1\n0 1 1 1 [0]\n1 1 0\n2 1 1 0 [5]", "line 4.*past the last activity"),
        ("a.csv", "a,b,1\nx,y,bound\n", "line 1.*above the header"),
        ("a.csv", "x,y,bound,x\n", "column x appears twice"),
        ("a.csv", "a,b,1\n", "no header with the columns x,y,bound"),
        ("a.sch", "2 1\n0 1 0\n", "ends after 1 of the 4 activities"),
        ("a.sch", "0 1\n0 1 2 1 [0]\n1 1 0", "line 2.*successors is 2, but the line lists 1"),
        ("a.sch", "0 1\n0 1 1 2 [0]\n1 1 0", "no activity 2"),
        ("a.sch", "0 1\n0 3 0\n1 1 0", "3 modes"),
        ("a.npz", "text", "not a readable .npz"),
        ("a.npz", npz(left=np.array([{}])), "pickled"),
        ("a.npz", npz(other=[1]), "is not a system"),
        ("a.sch", "# to do", "is empty"),
        ("a.sch", "3 1\n5\n0 0 1 2\n1 1 1 3\n0 0 0", "the Patterson format is not read"),
        ("a.sch", "0 1\n0 1 0\n0 1 0", "line 3.*activity 0 is listed twice"),
        ("a.sch", "0 1\n0 1 1 1 [0.5]\n1 1 0", "not whole, so the start times need --values"),
        ("a.json", '{"variables": [{"id": 1, "domains": []}], "constraints": []}', "no domains"),
        ("a.dc", "values: 0\na + inf <= b + inf", "line 2.*compares two infinities"),
        ("a.dc", 'values: 0\n"a\\q" - b <= 1', "line 2.*has a bad escape"),
        ("a.csv", "x,y,min,max,op\na,b,1,2,<=", "line 1: a column of relations needs bound"),
        ("a.csv", "launch,capture,min_delay,max_delay\na,b,1,2", "is a circuit"),
        ("a.bench", "INPUT(a)", "is a circuit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_unclear_or_too_large_is_refused(file, name, content, message):
    with pytest.raises(InputError, match=message):
        read(file(name, content))


def test_a_long_line_and_a_gzip_bomb_are_refused(file, monkeypatch):
    monkeypatch.setattr(limits, "LINE_LENGTH", 100)
    with pytest.raises(InputError, match="line 2 is longer than the limit"):
        read(file("a.dc", "values: 0\n" + "x" * 101 + "\n"))
    monkeypatch.setattr(limits, "TEXT_BYTES", 2**20)
    with pytest.raises(InputError, match="more than the limit of 1 MB"):
        read(file("a.dc.gz", gzip.compress(b"\n" * 2**21)))


def test_long_names_with_one_hash_stay_apart(file):
    # The two halves of the Thue-Morse word collide under every polynomial hash modulo 2**64.
    one, other = ("".join(pair[i.bit_count() % 2] for i in range(2048)) for pair in ("ab", "ba"))
    assert read(file("a.dc", f"{one} - {other} <= 1"), [0]).unknowns == (one, other)


@pytest.mark.parametrize(
    "text",
    [
        'x,y,bound\na,b,"1,250.25"',
        "x;y;bound\na;b;1.250,25",
        "x;y;bound\na;b;1\xa0250,25",
        "x;y;bound\na;b;1250.25",
    ],
)
def test_thousands_that_cannot_be_decimals(file, text):
    assert read(file("a.csv", text), [0]).constraints == (("a", "b", Fraction("1250.25")),)


@pytest.mark.filterwarnings("ignore:.*as the name of an unknown")
def test_names_that_only_look_alike_stay_apart_with_a_warning(file):
    with pytest.warns(InputWarning, match="look alike"):
        assert read(file("a.dc", "caf\xe9 - cafe\u0301 <= 1"), [0]).n == 2


def test_another_code_page_can_be_named(file, monkeypatch):
    monkeypatch.setenv("FISHBURN_ENCODING", "cp1251")
    assert read(file("a.dc", "да - нет <= 1".encode("cp1251")), [0]).unknowns == ("да", "нет")


@pytest.mark.parametrize("encoding", ["no-such-page", "ascii"])
def test_a_code_page_that_does_not_fit_is_named(file, monkeypatch, encoding):
    monkeypatch.setenv("FISHBURN_ENCODING", encoding)
    with pytest.raises(InputError, match=f"cannot be read with FISHBURN_ENCODING={encoding}: "):
        read(file("a.dc", DC.encode("cp1252")))


def test_warnings_past_the_fifth_are_counted(file):
    with pytest.warns(InputWarning) as caught:
        read(file("a.csv", "x,y,bound\na,b,1\n" + "# a - b <= 2\n" * 7), [0])
    assert len(caught) == 6
    assert str(caught[-1].message).endswith("2 more lines may not have been read as meant")


def test_a_title_may_be_longer_than_the_csv_module_s_cells(file):
    before = csv.field_size_limit(100)
    try:
        assert read(file("a.csv", "t" * 101 + "\n" + CSV), [0, 2, 5]) == CLEAN
    finally:
        csv.field_size_limit(before)
