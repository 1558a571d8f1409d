import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishburn.generators import generate
from fishburn.generators.strategies import systems
from fishburn.solvers import InputError, System, read, write
from fishburn.solvers.formats.bulk import row_reader
from fishburn.solvers.formats.io.output import write_text

AWKWARD = [
    "",
    " a",
    "#",
    "x",
    "in",
    "values",
    "values:",
    "a,b",
    'q"',
    '"',
    "a\nb",
    "1",
    "-1",
    "\0",
    "=1",
    "a in {1}",
    "\ufeff",
    "≤",
]
names = st.lists(
    st.sampled_from(AWKWARD) | st.text(max_size=5), min_size=8, max_size=8, unique=True
)


@pytest.mark.filterwarnings("error::fishburn.solvers.InputWarning", "ignore:.*look alike")
@pytest.mark.parametrize("suffix", [".dc", ".csv", ".npz", ".dc.gz"])
@given(system=systems(largest=0), names=names, in_bulk=st.booleans())
def test_what_is_written_reads_back(tmp_path, monkeypatch, suffix, system, names, in_bulk):
    monkeypatch.setattr(row_reader, "BULK_FROM", 0 if in_bulk else 10**9)
    new = dict(
        zip(system.unknowns, [*names, *(f"unknown{i}" for i in range(system.n))], strict=False)
    )
    renamed = System(
        [(new[x], new[y], b) for x, y, b in system.constraints],
        value_sets={new[x]: system.values_of(x) for x in system.unknowns},
        unknowns=new.values(),
    )
    write(renamed, tmp_path / f"a{suffix}")
    assert read(tmp_path / f"a{suffix}") == renamed


@pytest.mark.parametrize("suffix", [".dc", ".csv"])
def test_a_large_file_with_many_long_names_reads_back(tmp_path, suffix):
    chain = generate("chain", 300_000, 5).system
    system = System(
        [(f"core/reg_{x}[0]", f"core/reg_{y}[0]", b) for x, y, b in chain.constraints], range(5)
    )
    write(system, tmp_path / f"a{suffix}")
    back = read(tmp_path / f"a{suffix}")
    assert (back.unknowns, back.constraints) == (system.unknowns, system.constraints)


def test_names_that_would_merge_are_refused(tmp_path):
    with pytest.raises(InputError, match="both be written as '1'"):
        write(System([(1, "1", 0)], [0]), tmp_path / "a.dc")
    assert not os.listdir(tmp_path)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def pieces():
        yield "new"
        raise OSError(28, "No space left on device")

    (tmp_path / "a.dc").write_text("old")
    with pytest.raises(InputError, match="No space left"):
        write_text(tmp_path / "a.dc", pieces())
    assert os.listdir(tmp_path) == ["a.dc"]
    assert (tmp_path / "a.dc").read_text() == "old"


@pytest.mark.parametrize("name", ["a.dc", "a.npz", "a.csv.gz"])
def test_a_replaced_file_keeps_its_permissions(tmp_path, name):
    (path := tmp_path / name).touch(0o600)
    write(System([("x", "y", 1)], [0]), path)
    assert path.stat().st_mode & 0o777 == 0o600 and read(path).m == 1


def test_a_dash_prints_the_system(run, file):
    path = file("a.csv", "x,y,bound\na,b,-1.5\n")
    code, out, _ = run("convert", path, "-", "--values", "0..9")
    assert (code, out) == (0, "values: 0..9\na - b <= -1.5\n# fishburn format 1\n")


def test_a_folder_is_not_replaced(tmp_path):
    (tmp_path / "a.dc").mkdir()
    with pytest.raises(InputError, match="cannot be written: it is a folder"):
        write(System([], [0]), tmp_path / "a.dc")


def test_a_long_set_is_written_once_and_cut_by_bounds(file, tmp_path):
    text = "values: 0..6000 step 3\na - b <= 1\nb >= 30\nb <= 600\nc in {1}\n"
    system = read(file("a.dc", text))
    write(system, path := tmp_path / "b.dc")
    assert path.read_text().startswith("values: 0..6000 step 3\n")
    assert "\nb >= 30\nb <= 600\n" in path.read_text() and read(path) == system
