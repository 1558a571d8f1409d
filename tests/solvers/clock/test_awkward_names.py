"""Names with dividers, brackets, backslashes and wildcards, in each file that we write."""

import shutil
from pathlib import Path

import pytest

from fishburn.solvers import InputError
from fishburn.solvers.clock import (
    read_circuit,
    read_design,
    schedule_buffers,
    schedule_shifts,
    write_eco,
    write_netlist,
    write_sdc,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*OpenSTA does not time")

NAMES = ["c/d[3]", "ab", "a\\b", "e\\", "f\\[0\\]", "g\\/h", "i{", "j}", "{k}", "{l\\", "m*n", '"o']
NAMES += ["$p;q", "-r", "/s", "t/", "u[1][2]", "[v"]
TOP = "$paramod\\top/w[1]"
CLOCK = "create_clock -name {my clock} -period 2 [get_ports *x]\n"


@pytest.fixture
def design(here, sta):
    """Each name is that of a register, a module, an instance and a net. All of them should move."""
    lines = [
        f"module \\{TOP} (\\{{c*kx , \\in/[0] ); input \\{{c*kx , \\in/[0] ;",
        "dfxtp_1 first (.CLK(leaf), .D(\\in/[0] ), .Q(p));",
        "clkbuf_1 root (.A(\\{c*kx ), .X(leaf));",
        "dlygate4sd3_1 slow (.A(p), .X(q)); dlygate4sd3_1 slower (.A(q), .X(r));",
    ]
    for i, name in enumerate(NAMES):
        lines.append(f"wire \\{name}n ; clkbuf_1 trunk{i} (.A(\\{{c*kx ), .X(\\{name}n ));")
        lines.append(f"dfxtp_1 \\{name} (.CLK(\\{name}n ), .D(r));")
        lines.append(f"\\{name}m \\{name}i (.c(\\{name}n ), .d(r));")
    lines.append("endmodule")
    for name in NAMES:
        lines.append(f"module \\{name}m (c, d); input c, d; dfxtp_1 \\{name} (.CLK(c), .D(d));")
        lines.append("endmodule")
    Path("top.v").write_text("\n".join(lines) + "\n")
    shutil.copy(Path(__file__).with_name("designs") / "small.lib", "cells.lib")

    def design(constraints=""):
        Path("top.sdc").write_text(CLOCK + constraints + "\n")
        return read_design("top.v", liberty="cells.lib", constraints="top.sdc")

    return design


def load(netlist="top.v"):
    link = r"link_design {$paramod\\top\/w\[1\]}"
    return f"read_liberty cells.lib\nread_verilog {netlist}\n{link}\nread_sdc top.sdc\n"


def assert_slacks(worst_slacks, script, found):
    slacks = [float(found.setup_slack), float(found.hold_slack)]
    assert worst_slacks(script + "read_sdc out.sdc") == pytest.approx(slacks, abs=2e-5)


def test_every_register_gets_its_shift_on_top_of_its_latency(design, worst_slacks):
    latency = "set_clock_latency 0.1 [all_registers -clock_pins]"
    found = schedule_shifts(design(latency), [0, "0.2"])
    assert found.moved == 2 * len(NAMES)
    write_sdc(found, "out.sdc")
    assert Path("out.sdc").read_text().count("set_clock_latency 0.3 ") == 2 * len(NAMES)
    assert_slacks(worst_slacks, load(), found)


def test_every_register_gets_its_buffer_in_both_forms_of_the_edit(design, worst_slacks):
    found = schedule_buffers(design("set_propagated_clock [all_clocks]"), "buf_1", 1, period="1.41")
    assert found.buffers == 2 * len(NAMES)
    write_sdc(found, "out.sdc")
    write_eco(found, "eco.tcl")
    write_netlist(found, "out.v")
    assert_slacks(worst_slacks, load() + "source eco.tcl\n", found)
    assert_slacks(worst_slacks, load("out.v"), found)


def test_a_table_has_every_register(design, sta, run):
    design()
    Path("export.tcl").write_text(run("sta-script")[1])
    sta(load() + "source export.tcl\nexport_timing_table t.csv")
    assert {*read_circuit("t.csv").registers} == {*schedule_shifts(design(), [0]).schedule}


@pytest.mark.parametrize(
    ("name", "cause"),
    [("men", "no pattern for get_pins matches only"), ("abi/ab", "two pins are called abi/ab/CLK")],
)
def test_a_pin_that_cannot_be_told_from_another_is_refused(design, name, cause):
    twin = f"dfxtp_1 \\{name} (.CLK(leaf), .D(r)); endmodule"
    Path("top.v").write_text(Path("top.v").read_text().replace("endmodule", twin, 1))
    with pytest.raises(InputError, match=cause):
        schedule_shifts(design(), [0])
