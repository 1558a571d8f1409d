import json
import re
from fractions import Fraction

import pytest

from fishburn.solvers import InputError, InputWarning
from fishburn.solvers.clock import (
    Circuit,
    plot_schedule,
    read_circuit,
    read_design,
    schedule_any,
    schedule_shifts,
    write_sdc,
)


@pytest.mark.parametrize(
    ("shifts", "period"), [("0", "4.206"), ("0,0.1,0.2,0.3", "4.125"), ("0,0.25,0.5", "4.139")]
)
def test_the_periods_of_gcd(data, shifts, period):
    assert schedule_shifts(read_circuit(data / "gcd" / "paths.csv"), shifts).period == Fraction(
        period
    )


def test_opensta_confirms_our_schedules(run, here, data, skywater, sta, worst_slacks):
    (here / "export.tcl").write_text(run("sta-script")[1])
    design = f"read_liberty {{{skywater}}}\nread_verilog {{{data}/gcd/gcd_sky130hd.v}}\n"
    design += "link_design gcd\nset_wire_load_model -name Small\n"
    sta(
        design
        + "create_clock -name clk -period 10 [get_ports clk]\n"
        + "source export.tcl\nexport_timing_table t.csv"
    )
    ours, known = (
        sorted(read_circuit(path).pairs) for path in ("t.csv", data / "gcd" / "paths.csv")
    )
    if "2.0.17" in sta("puts [sta::version]"):  # later versions compute slightly other delays
        assert ours == known
    assert [pair[:2] for pair in ours] == [pair[:2] for pair in known]
    assert [pair[3] for pair in ours] == pytest.approx([pair[3] for pair in known], rel=0.05)

    for question in (
        ["--shifts", "0,0.1,0.2,0.3"],
        ["--domains", "3", "--step", "0.05"],
        ["--any-shifts"],
    ):
        period = Fraction(
            json.loads(run("skew", "t.csv", *question, "--sdc", "a.sdc", "--json")[1])["period"]
        )
        assert period < max(pair[3] for pair in ours)
        setup, hold = worst_slacks(design + "read_sdc a.sdc")
        assert setup >= 0 and hold >= 0
        faster = re.sub(
            r"-period \S+", f"-period {float(period) - 0.01}", (here / "a.sdc").read_text()
        )
        (here / "b.sdc").write_text(faster)
        setup, hold = worst_slacks(design + "read_sdc b.sdc")
        assert setup < 0 <= hold


def test_tcl_reads_names_as_text(here, sta):
    names = ["q[0]", "$x", "a}b", "a\\", "[exit]", "a{", 'a";b', "r\\[1\\]", "two words"]
    circuit = Circuit([(name, name, 1, 1) for name in names])
    with pytest.warns(InputWarning, match="two words"):
        write_sdc(schedule_shifts(circuit, [0]), "a.sdc", clock_pin="CK")
    stubs = "".join(
        f"proc {name} args {{}}\n" for name in ("create_clock", "get_ports", "set_clock_latency")
    )
    said = sta(stubs + 'proc get_pins name {puts "pin $name"}\nsource a.sdc')
    assert re.findall("^pin (.*)", said, re.MULTILINE) == [f"{name}/CK" for name in names]


def test_fractions_are_rounded_so_that_the_schedule_still_holds(here):
    circuit = Circuit([("a", "b", 5, 5), ("b", "c", 1, 1), ("c", "a", 1, 1)])
    write_sdc(schedule_any(circuit), "a.sdc")
    text = (here / "a.sdc").read_text()
    period = Fraction(re.search(r"-period (\S+)", text)[1])
    shift = {name: Fraction(s) for s, name in re.findall(r"latency (\S+) \[get_pins {(\w)/", text)}
    assert period == Fraction("2.333333334")
    assert all(high - period <= shift[v] - shift[u] <= low for u, v, low, high in circuit.pairs)


def test_what_is_not_a_schedule_is_refused(here):
    with pytest.raises(InputError, match="None is not a Schedule"):
        write_sdc(None, "a.sdc")
    with pytest.raises(InputError, match="None is not a Schedule"):
        plot_schedule(Circuit([("a", "b", 1, 2)]), None, "a.png")


@pytest.mark.parametrize("name", ["a*", "{a}", '"a', "-a"])
def test_a_name_that_get_pins_would_misread_gets_a_warning(here, name):
    with pytest.warns(InputWarning, match="as a pattern, a list or an option"):
        write_sdc(schedule_shifts(Circuit([(name, name, 1, 1)]), [0]), "a.sdc")


def test_an_infeasible_answer_has_nothing_to_write_or_draw(here):
    circuit = Circuit([("a", "b", 1, 2)])
    found = schedule_shifts(circuit, [0], 1)
    with pytest.raises(InputError, match="no schedule to write: the status is infeasible"):
        write_sdc(found, "a.sdc")
    with pytest.raises(InputError, match="no schedule to draw: the status is infeasible"):
        plot_schedule(circuit, found, "a.png")


def test_a_circuit_s_schedule_is_not_drawn_for_a_design(here, file):
    found = schedule_shifts(Circuit([("a", "b", 1, 2)]), [0])
    with pytest.raises(InputError, match="the schedule was made for a Circuit"):
        plot_schedule(read_design(file("load.tcl", "")), found, "a.png")


def test_the_plot_leaves_out_the_checks_that_a_table_leaves_out(here, file):
    table = "launch,capture,min_delay,max_delay\na,b,-1,-inf\nc,d,2,-inf\n"
    circuit = read_circuit(file("a.csv", table))
    plot_schedule(circuit, schedule_shifts(circuit, range(9), 5), "a.svg")
    text = (here / "a.svg").read_text()
    for words in ("zero skew meets no period", "scheduled: no checks", "zero skew: worst -1.000"):
        assert words in text
