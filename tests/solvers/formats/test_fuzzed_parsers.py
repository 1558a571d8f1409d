"""Whatever a file holds, a reader gives a system or our error, and nothing else."""

import warnings

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import EXAMPLES, ROOT

from fishburn.harness.suites.instances import blocks_of
from fishburn.harness.suites.roster import Places
from fishburn.solvers import (
    InputError,
    check,
    read,
    read_certificate,
    solve,
    write,
    write_certificate,
)
from fishburn.solvers.clock import read_circuit, schedule_shifts
from fishburn.solvers.formats.bulk import row_reader, scanner
from fishburn.solvers.formats.table_of_formats import FORMATS, READ

PIECES = [
    *' \t\n\r,;"#-+=<>{}[]()./\\0179ex≤−\0',
    "..",
    "<=",
    " in ",
    "1e9",
    "9" * 19,
    "values:",
    ".latch ",
    "inf",
    " step ",
]
SAMPLES = {
    "a.dc": "values: 0..4\nunknowns: s\nx in {0, 2}\n"
    "x - y <= -1/3\nq[1] - x > 0.5 # c\ny - x = 2\ny <= 4\n",
    "b.dc": "values: 0..9\na in {0..4, 7, 10..30 step 5}\nb in 1,2\nc in {1/2 3..6}\n1 <= a < 20\n"
    "a - b in 0..5\nc <= a + 3\n2 = b\n7 >= 1\n",
    "c.csv": "x,y,min,max\na,b,-1,2\nb,c,,3\n# values: 0..5\n# a in {1..2,4..5}\n",
    "a.json": '{"variables": [{"id": 1, "domains": [{"l": 0, "u": 4}]}], "constraints": ["1 0 3"]}',
    "a.csv": 'x,y,bound,note\na,b,-1.5,ok\n"b","c",2,"d,e"\nc,a,1/3,\n# values: 0 1 2\n',
    "b.csv": "bound;y;x\n-1,5;a;b\n2;b;c\n# values: 0 1 2\n",
    "a.tsv": "x\ty\tbound\na\tb\t-1\n# values: 0..3\n",
    "a.gr": "c a graph\np sp 3 3\na 1 2 -4\na 2 3 10\na 3 1 0\n",
    "a.sch": (EXAMPLES / "project.sch").read_text(),
    "a.bench": (EXAMPLES / "pipeline.bench").read_text(),
    "a.blif": ".inputs a c\n.outputs q\n.latch d q re c 0\n.names a q \\\nd\n11 1\n.end\n",
    "paths.csv": (EXAMPLES / "paths.csv").read_text(),
}
edits = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 3),
        st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=2),
    ),
    max_size=3,
)
many = settings(max_examples=3 * settings().max_examples)


def edited(data, changes):
    for place, length, piece in changes:
        start = int(place * len(data))
        data = data[:start] + piece + data[start + length :]
    return data


def outcome(reader, path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return reader(path)
        except InputError as error:
            assert str(path) in str(error) and "\n" not in str(error)
            return str(error)


@pytest.mark.parametrize(
    "name", [x for x in SAMPLES if x not in ("a.bench", "a.blif", "paths.csv")]
)
@many
@given(changes=edits)
@example(changes=[(0.375, 0, "≤".encode())])
def test_the_bulk_reader_agrees_with_the_slow_one(file, monkeypatch, name, changes):
    path, found = file(name, edited(SAMPLES[name].encode(), changes)), []
    monkeypatch.setattr(scanner, "_BLOCK", 20)
    for threshold in (10**9, 0):
        monkeypatch.setattr(row_reader, "BULK_FROM", threshold)
        found.append(outcome(read, path))
    assert found[0] == found[1]


@pytest.mark.parametrize("name", ["a.bench", "a.blif", "paths.csv"])
@many
@given(changes=edits)
def test_circuits(file, name, changes):
    circuit = outcome(read_circuit, file(name, edited(SAMPLES[name].encode(), changes)))
    assert isinstance(circuit, str) or schedule_shifts(circuit, [0, 1]).status in (
        "feasible",
        "infeasible",
    )


@many
@given(changes=edits)
def test_archives_and_certificates(tmp_path, file, changes):
    system = read(file("a.dc", SAMPLES["a.dc"]))
    write(system, tmp_path / "a.npz")
    found = outcome(read, file("b.npz", edited((tmp_path / "a.npz").read_bytes(), changes)))
    assert isinstance(found, str) or solve(found).status in ("feasible", "infeasible")

    system = read(EXAMPLES / "small.dc")
    write_certificate(solve(system, certificate=True).certificate, tmp_path / "a.json")
    found = outcome(
        read_certificate, file("b.json", edited((tmp_path / "a.json").read_bytes(), changes))
    )
    assert isinstance(found, str) or check(system, found).message


@pytest.mark.filterwarnings("ignore:.*is not read")
def test_every_format_that_is_read_has_a_sample_that_bench_finds_in_a_folder(here):
    (here / "in").mkdir()
    for name, text in SAMPLES.items():
        if name.startswith("a") and name.endswith(READ):
            (here / "in" / name).write_text(text)
    write(read("in/a.dc"), "in/a.npz")
    found = [block.table["name"] for block in blocks_of({"file": "in"}, Places(here))]
    assert found == sorted(f"a{extension}" for extension in READ)
    assert all(f"`{each}`" in (ROOT / "docs" / "formats.md").read_text() for each in FORMATS)
