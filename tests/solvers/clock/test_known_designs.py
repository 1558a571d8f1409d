"""Small designs in SkyWater cells, each with one kind of check that a table of pairs gets wrong."""

import csv
import gzip
import re
from fractions import Fraction
from pathlib import Path

import pytest

from fishburn.solvers import InputError
from fishburn.solvers.clock import read_design, schedule_shifts, write_sdc

DESIGNS = Path(__file__).with_name("designs")
with open(DESIGNS / "periods.csv") as file:
    PERIODS = {row["design"]: row for row in csv.DictReader(file)}


@pytest.fixture
def cells(data, here, sta):
    (here / "sky.lib").write_bytes(gzip.decompress((data / "gcd/sky130hd_tt.lib.gz").read_bytes()))
    return lambda name: [here / "sky.lib", *(DESIGNS / name).glob("extra.lib")]


@pytest.fixture
def design(cells):
    def design(name):
        files = {"liberty": cells(name), "constraints": DESIGNS / name / "design.sdc"}
        clock = "clk" if name == "two_clocks" else None
        return read_design(DESIGNS / name / "netlist.v", clock=clock, **files)

    return design


@pytest.fixture
def script(cells):
    return lambda name: (
        "".join(f"read_liberty {{{library}}}\n" for library in cells(name))
        + f"read_verilog {{{DESIGNS / name}/netlist.v}}\nlink_design top\n"
        + f"read_sdc {{{DESIGNS / name}/design.sdc}}\n"
    )


@pytest.mark.parametrize("name", PERIODS)
def test_each_gets_its_period_and_opensta_accepts_it(name, design, script, worst_slacks):
    row = PERIODS[name]
    found = schedule_shifts(design(name), row["shifts"])
    assert found.period == Fraction(row["period"]) and found.optimal
    assert found.zero_skew_period == (Fraction(zero) if (zero := row["zero_skew_period"]) else None)
    write_sdc(found, "skew.sdc")
    setup, hold = worst_slacks(script(name) + "read_sdc skew.sdc")
    assert setup >= 0 and hold >= 0
    assert [found.setup_slack, found.hold_slack] == pytest.approx([setup, hold], abs=1e-5)


@pytest.mark.parametrize("name", ["clock_latency", "pin_latency"])
def test_shifts_add_to_the_latency_that_is_there(name, design, script, sta):
    write_sdc(schedule_shifts(design(name), [0], period=10), "skew.sdc")
    report = "report_checks -path_delay min_max -group_count 100 -format end -digits 5"
    before, after = (sta(script(name) + more + report) for more in ("", "read_sdc skew.sdc\n"))
    assert before == after and "MET" in before


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("propagated", "the clock clk is propagated"),
        ("latch_gate", "l is a level-sensitive latch"),
        ("ram_no_liberty", "no library has RAM, of ram"),
    ],
)
def test_what_cannot_be_handled_is_refused_by_name(name, cause, design):
    with pytest.raises(InputError, match=cause):
        schedule_shifts(design(name), [0, 1])


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("io_delay", "Warning: the table leaves out paths from inputs"),
        ("clock_gate", "Warning: the table leaves out checks of clock gates"),
        ("macro_capture_only", "Warning: the table leaves out checks of clock gates and macros"),
        ("removal", "Warning: the table leaves out recovery and removal"),
        ("multicycle", "cannot represent multicycle paths"),
        ("max_delay", "cannot represent set_max_delay"),
        ("negedge_inverter", "cannot represent .* falling edge"),
        ("two_clocks", "cannot represent 2 clocks"),
        ("clock_latency", "cannot represent a clock latency"),
        ("propagated", "cannot represent a propagated clock"),
        ("latch_gate", "cannot represent l, a level-sensitive latch"),
        ("ram_no_liberty", "cannot represent ram, whose cell RAM is in no library"),
    ],
)
def test_the_export_says_what_a_table_cannot_hold(name, said, script, sta, run, here):
    (here / "export.tcl").write_text(run("sta-script")[1])
    output = sta(script(name) + "source export.tcl\nexport_timing_table t.csv", errors=True)
    assert re.search(said + ".*fishburn skew netlist.v", output), output
    assert (here / "t.csv").exists() == said.startswith("Warning")
    if (here / "t.csv").exists():
        assert "left out: " in run("skew", "t.csv", "--shifts", "0,1")[2]


@pytest.mark.parametrize("name", ["false_path_setup", "false_path_hold", "clock_name"])
def test_a_table_takes_one_sided_false_paths_and_the_name_of_the_clock(
    name, script, sta, worst_slacks, run, here
):
    (here / "export.tcl").write_text(run("sta-script")[1])
    sta(script(name) + "source export.tcl\nexport_timing_table t.csv")
    clock = re.search(r"-name (\w+)", (DESIGNS / name / "design.sdc").read_text())[1]
    _, out, err = run(
        "skew", "t.csv", "--shifts", "0..1 step 0.25", "--sdc", "a.sdc", "--clock", clock
    )
    setup, hold = worst_slacks(script(name) + "read_sdc a.sdc")
    if name == "clock_name":  # its output delay, which the table left out, is still in force
        assert "left out: paths to outputs" in err and setup < -1
    else:
        assert f"smallest period: {PERIODS[name]['period']}\n" in out and min(setup, hold) >= 0
