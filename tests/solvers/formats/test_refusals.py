"""What cannot be read is refused for its true cause, and at a cost that is linear in the text."""

import csv
import gzip
import json
from contextlib import suppress

import numpy as np
import pytest

from fishburn.generators import generate
from fishburn.solvers import InputError, InputWarning, System, read, solve, write
from fishburn.solvers.model import limits

FRACTIONS = " + ".join(f"1/{10**6 + i}" for i in range(400))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a - b <= 5; b - c <= 3", "give each statement its own line"),
        ("a in {1,2}; b in {3}", "give each statement its own line"),
        ("a - b <= 5 /* n */", "a comment starts with #"),
        ("a in {0, 1}  // note", "a comment starts with #"),
        ("job#1 - job#2 <= 3", "a name with one needs quotes"),
        ("c1: a - b <= 5", "a label is not read"),
        ("a - b <= T - 2", "two unknowns, not 'a, b, T'"),
        ("check-in in {1,2}", "needs double quotes if it has a hyphen"),
        ("values: 0-10", "write a range with two dots"),
        ("values: 0:9", "write a range with two dots"),
        ("values: 08:00..17:00", "write minutes"),
        ("values: 8:30, 9:15", "write minutes"),
        ("a not in {1,2}", "values cannot be excluded"),
        ("a - b <= 9e999 + 9e999", "needs more than 1000 digits"),
        pytest.param(f"a - b <= {FRACTIONS}", "fraction needs more than 1000 digits", id="sum"),
    ],
)
def test_a_line_is_refused_for_its_true_cause(file, line, cause):
    with pytest.raises(InputError, match=f"line 1.*{cause}"):
        read(file("a.dc", line), range(9))


@pytest.mark.parametrize(
    ("name", "format"), [("a.rcp", "Patterson"), ("a.sm", "PSPLIB"), ("a.smt2", "SMT-LIB")]
)
def test_a_format_that_is_not_read_is_named(file, name, format):
    with pytest.raises(InputError, match=f"{format} format, which fishburn does not read"):
        read(file(name, "5 2\n3 4\n0 0 0 2 2 3\n"))


@pytest.mark.parametrize("name", ["a.txt", "a.edges", "a"])
@pytest.mark.parametrize(
    "text",
    [
        "3 2|1 2 -4|2 3 5",
        "3 2|0 1 -4|1 2 5  # [last]",
        "1 2 -4|2 3 5|3 4 1|4 5 1|5 1 0",
        "from,to,weight|1,2,-4",
        "# length <= 5|a -> b 4",
        "a 1 2 -4",
    ],
)
def test_a_list_of_edges_is_told_the_formats(file, name, text):
    with pytest.raises(InputError, match=r"line [12].*reads: \.dc, .*for a graph, write a \.gr"):
        read(file(name, text.replace("|", "\n")))


def test_a_file_that_shows_its_format_gets_only_that_format_s_error(file):
    with pytest.raises(InputError, match="a sum is not a difference constraint$"):
        read(file("a.txt", "a + b <= 1"))
    with pytest.raises(InputError, match="ends after 1 of the 4 activities of line 1$"):
        read(file("a.txt", "2 1\n0 1 1 1 [0]\n"))


def test_windows_that_are_written_wrongly_in_python():
    with pytest.raises(InputError, match=r"write range\(480, 541\)"):
        System([], value_sets={"a": [(480, 540), (840, 900)]})
    with pytest.warns(InputWarning, match=r"range\(1320, 300\) is empty"):
        System([], value_sets={"a": [range(480, 600), range(1320, 300)]})


def test_quotes_hold_in_a_comment_row_above_the_header(file):
    system = read(file("a.csv", '# unknowns: c, "a b"\nx,y,bound\nc,d,1\n'), range(9))
    assert list(system.unknowns) == ["c", "a b", "d"]


def test_a_name_is_printed_in_its_own_script(run, file):
    path = file("a.dc", 'values: 0, 1\n"Лев Толстой" <= 0\n')
    assert '"Лев Толстой" = 0' in run("solve", path)[1]


def test_a_conflict_shows_how_a_line_was_read(run, file):
    path = file("a.dc", "values: 0..9\na + 3 <= b\nb - a <= 2\n")
    assert (
        "line 2: a + 3 <= b  (read as a - b <= -3)\n  line 3: b - a <= 2\n" in run("solve", path)[1]
    )
    first, second = json.loads(run("solve", path, "--json")[1])["conflict"]
    assert first["read_as"] == "a - b <= -3" and "read_as" not in second


def test_a_long_stretch_of_spaces(file):
    system = read(file("a.dc", "a" + " " * 2_000_000 + "+ 1 <= b"), range(9))
    assert list(system.constraints) == [("a", "b", -1)]


def test_a_long_derivation_is_explained_by_its_ends(file):
    text = "a in 0..600000 step 2|b in 0..600000|c in 1..600001 step 2|a = b|b = c"
    lines = solve(read(file("a.dc", text.replace("|", "\n")))).explanation
    assert lines[:2] == ["b <= 600000, its greatest value", "so c <= 599999 by line 5"]
    assert lines[6] == "... 1,199,991 more steps ..." and len(lines) == 12
    assert lines[-2:] == ["so b <= 0 by line 4", "so c <= 0 by line 5, but its least value is 1"]


def test_windows_that_would_not_fit_are_refused_before_any_work():
    with pytest.raises(InputError, match="to 2,000,000"):
        generate("windows", 20_000_000)


@pytest.mark.parametrize(("count", "is_read"), [(1, True), (2, True), (3, False)])
def test_an_sdtp_count_may_leave_out_node_0(file, count, is_read):
    variables = [{"id": i, "domains": [{"l": 0, "u": 4}]} for i in (1, 2)]
    record = {"variables": variables, "constraints": ["1 0 3", "1 2 1"], "num-constraints": count}
    if is_read:
        assert read(file("a.json", json.dumps(record))).m == 2
    else:
        with pytest.raises(InputError, match="num-constraints"):
            read(file("a.json", json.dumps(record)))


@pytest.mark.parametrize(
    ("old", "new"), [(b"<i8", b"<u4"), (b"<i8", b"<u8"), (b"}", b" "), (b"(5000,)", b"(4000,)")]
)
def test_an_array_with_a_changed_header_is_refused(tmp_path, old, new):
    path = tmp_path / "a.npz"
    np.savez(path, bounds=np.full(5000, -1), left=np.zeros(5000, int), right=np.ones(5000, int))
    path.write_bytes(path.read_bytes().replace(old, new, 1))
    with pytest.raises(InputError, match="is damaged"):
        read(path, [0, 1])


def test_a_time_as_a_bound_gets_advice(file):
    with pytest.raises(InputError, match="write minutes"):
        read(file("a.csv", "x,y,bound\na,b,-0:30\n"), [0])


def test_no_changed_bit_in_an_archive_s_directory_is_misread(tmp_path):
    system = System([("x", "y", "-1/2"), ("y", "z", 1)], "0..1 step 0.5", {"z": [0]})
    write(system, path := tmp_path / "a.npz")
    whole = path.read_bytes()
    for place in range(whole.index(b"PK\x01\x02"), len(whole)):
        for bit in (1, 64):
            path.write_bytes(whole[:place] + bytes([whole[place] ^ bit]) + whole[place + 1 :])
            with suppress(InputError):
                assert read(path) == system, place


def one_window(file, low, high):
    variable = f'{{"id": 1, "domains": [{{"l": {low}, "u": {high}}}]}}'
    return file("a.json", f'{{"variables": [{variable}], "constraints": []}}')


def test_an_sdtp_window_may_have_decimals_only_if_they_are_whole(file):
    assert read(one_window(file, "2.0", "0.4e1")).values_of("1") == (2, 3, 4)
    with pytest.raises(InputError, match=r"variables\[0\]: 2..4.5 is not a range of whole"):
        read(one_window(file, 2, 4.5))


def test_values_cannot_replace_an_sdtp_s_windows(file):
    with pytest.raises(InputError, match="their own sets, which other values cannot replace"):
        read(one_window(file, 2, 4), range(9))


def test_a_packed_line_is_refused_before_it_is_all_unpacked(file, monkeypatch):
    monkeypatch.setattr(limits, "LINE_LENGTH", 100)
    with pytest.raises(InputError, match="a line is longer than the limit"):
        read(file("a.dc.gz", gzip.compress(b"x" * 401)))


def test_a_cell_of_many_lines_has_the_limit_of_one(file, monkeypatch):
    monkeypatch.setattr(limits, "LINE_LENGTH", 100)
    before = csv.field_size_limit(100)
    try:
        with pytest.raises(InputError, match="line 2.*larger than field limit"):
            read(file("a.csv", 'x,y,bound\n"' + "name\n" * 30 + '",b,1\n'), [0])
    finally:
        csv.field_size_limit(before)
