"""`runs.csv` after someone else has saved it."""

import csv
import io
import re
import shutil

import pytest
from support import ROOT

from fishburn.harness import bench, compare, load
from fishburn.harness.store.rows import HEADER, SINCE, UNTRUE_TIME, read_rows
from fishburn.solvers import InputError, InputWarning

STORED = ROOT / "tests" / "stored"


def table(text, change, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(map(change, csv.reader(text.splitlines())))
    return out.getvalue()


def german(cells):
    return [
        c.replace(".", ",").upper() if re.fullmatch(r"[0-9]+\.[-0-9e]+", c) else c for c in cells
    ]


SAVED = {
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "semicolons": lambda text: table(text, german, delimiter=";").encode("utf-8-sig"),
    "unicode text": lambda text: table(text, list, delimiter="\t").encode("utf-16"),
    "old line ends": lambda text: text.replace("\n", "\r").encode(),
    "columns moved": lambda text: table(text, lambda c: ["mine", *c[::-1]], quoting=1).encode(),
    "floats and blanks": lambda text: (text.replace(",7,", ",7.0,") + ",,,\n").encode(),
    "a line for Excel": lambda text: ("sep=,\n" + text).encode(),
}


@pytest.mark.filterwarnings("ignore:.*has been rewritten")
@pytest.mark.parametrize("how", SAVED)
def test_every_row_is_read_and_a_campaign_resumes(here, suite, how):
    name = suite(["naive"], repeats=3)
    path = bench(name, "out") / "runs.csv"
    runs, text = load("out"), path.read_text()
    path.write_bytes(SAVED[how](text))
    assert load("out").equals(runs) and not compare("out", "out").regressions

    path.write_bytes(shorter := SAVED[how]("".join(text.splitlines(True)[:-1])))
    assert load(bench(name, "out"))[:2].equals(runs[:2]) and len(load("out")) == 3
    assert (here / "out/runs-as-found-1.csv").read_bytes() == shorter


def test_a_row_that_cannot_be_read_is_never_discarded(here, suite):
    name = suite(["naive"], repeats=2)
    path = bench(name, "out") / "runs.csv"
    text = path.read_text()
    path.write_text(damaged := text.replace(",7,", ",seven,", 1))
    with pytest.raises(InputError, match="line 2.*n is 'seven'"):
        bench(name, "out")
    assert path.read_text() == damaged

    path.write_text(cut := text[: text.rindex("feasible")])
    with pytest.warns(InputWarning, match="line 3 is left out|has been rewritten"):
        assert len(load(bench(name, "out"))) == 2
    assert (here / "out/runs-as-found-1.csv").read_text() == cut


@pytest.mark.parametrize("folder", sorted(STORED.glob("*/results")), ids=lambda p: p.parent.name)
def test_each_column_says_truly_since_when_it_exists(folder):
    header = (folder / "runs.csv").read_text().partition("\n")[0].split(",")
    assert header == [name for name, first in SINCE.items() if first <= int(folder.parent.name)]
    assert list(load(folder).columns) == list(SINCE)


def test_every_column_is_in_the_manual():
    words = re.findall(r"\w+", (ROOT / "docs" / "benchmarking.md").read_text())
    assert set(SINCE) <= set(words)


def test_resuming_a_folder_of_an_earlier_format_says_how_to_go_on(here):
    old = shutil.copytree(STORED / "1" / "results", here / "old")
    with pytest.raises(InputError, match="format 1, .* use --extend, or choose a new folder"):
        bench(old / "suite.toml", old)


@pytest.fixture
def edited(here):
    """Copy the folder of format 2 with only its first row, and change some cells of that."""
    folder = shutil.copytree(STORED / "2" / "results", here / "old")
    with open(folder / "runs.csv") as file:
        row = next(csv.DictReader(file))

    def edited(**cells):
        with open(folder / "runs.csv", "w") as file:
            csv.writer(file).writerows([row, (row | cells).values()])
        return folder

    return edited


@pytest.mark.parametrize(
    ("cells", "column", "value"),
    [
        *(({"work": text}, "work", 1234567) for text in ("1,234,567", "1.234.567", "1'234'567")),
        ({"seed": 2**63 - 1}, "seed", 2**63 - 1),
        ({"total_s": "1,234"}, "total_s", 1.234),
        ({"digest": "1,23E+15"}, "digest", ""),
        ({"message": "states 0 s, which cannot be true"}, "time_note", UNTRUE_TIME),
    ],
)
def test_a_cell_in_another_form_keeps_its_meaning(edited, cells, column, value):
    assert load(edited(**cells))[column][0] == value


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"repeat": ""}, "repeat is empty"),
        ({"timeout_s": " "}, "timeout_s is empty"),
        ({"check": "fine"}, "'fine' is not a valid check"),
        ({"n": "5.5"}, "n is '5.5', which is not a whole number"),
        ({"total_s": "inf"}, "total_s is 'inf', which is not a number"),
        ({"total_s": "1e999"}, "total_s is '1e999', which is too large"),
        ({"work": 2**63}, f"work is '{2**63}', which is too large"),
    ],
)
def test_a_damaged_cell_is_named(edited, cells, cause):
    with pytest.raises(InputError, match=f"line 2.*the row is damaged: {cause}"):
        load(edited(**cells))


@pytest.mark.parametrize("length", [0, 12, len(HEADER)])
def test_a_file_with_at_most_a_header_has_no_rows(edited, length):
    (edited() / "runs.csv").write_text(HEADER[:length])
    assert load("old").empty


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [(",goal,", ",aim,", "lacks the column goal"), (",goal,", ";goal;", "mixes delimiters")],
)
def test_a_damaged_header_is_named(edited, old, new, cause):
    path = edited() / "runs.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"runs.csv: line 1 {cause}"):
        load("old")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": 2, "camp', "Unterminated string"),
        ("7", ""),
        ('{"format": 2, "campaign": "a", "name": "b", "runs": "3"}', "'runs' is missing or of the"),
    ],
)
def test_a_damaged_record_is_named(edited, text, cause):
    (edited() / "environment.json").write_text(text)
    with pytest.raises(InputError, match=f"environment.json: is damaged: {cause}"):
        load("old")


@pytest.mark.parametrize(("threads", "last"), [(1, "--memory=8192"), (4, "--threads=4")])
def test_the_command_that_reproduces_a_row_names_its_threads(edited, threads, last):
    (row,) = read_rows(edited(threads=threads))
    assert row.reproduce_command(["--solver", "cpsat"]).split()[-1] == last
