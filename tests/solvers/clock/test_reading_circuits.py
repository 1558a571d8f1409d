import math
from fractions import Fraction

import pytest
from support import EXAMPLES

from fishburn.solvers import InputError, InputWarning
from fishburn.solvers.clock import read_circuit, schedule_shifts

BENCH = """
OUTPUT(q.1) # used before it is defined, and twice
output ( q.1 )
Input(in[0])
OUTPUT(in[0])
q.1 = DFF(n$<*)
r = dffrse( q.1, gnd, gnd, gnd, gnd )
one = vdd
m = NAND(in[0],
  in[0], \\
  one)
n$<* = LUT 0xb2 (m, r, in[0])
"""
BLIF = """
.model top
.inputs in[0] \\
  clk
.outputs q.1 in[0]
.wire_load_slope 0.00
.start_kiss
.i 1
0 s0 s1 1
.end_kiss
.code s0 0
.latch n q.1 re clk 2
.LATCH q.1 r 0
.names one
1
.names in[0] one m
0- 1
.names m r in[0] n
1-1 1
.end
.model unused
.blackbox
.end
"""
PAIRS = {
    ("q.1", "r", 0, 0),
    ("q.1", "<io>", 0, 0),
    ("r", "q.1", 1, 1),
    ("<io>", "q.1", 1, 2),
    ("<io>", "<io>", 0, 0),
}


@pytest.mark.parametrize(
    ("name", "text"), [("a.bench", BENCH), ("a.BLIF", BLIF), ("a", BENCH), ("b", BLIF)]
)
def test_what_real_netlists_do(both_modes, file, name, text):
    assert set(read_circuit(file(name, text.replace("\n", "\r\n").encode("utf-16"))).pairs) == PAIRS


def test_the_options_of_the_timing_model(file):
    path = file("a.bench", BENCH)
    circuit = read_circuit(
        path, gate_delays={"nand": 0.25, "default": 3}, clock_to_q=1, setup="1/2", hold=2
    )
    assert ("<io>", "q.1", 2, Fraction(19, 4)) in circuit.pairs
    assert read_circuit(path, io=False).pairs == (("q.1", "r", 0, 0), ("r", "q.1", 1, 1))
    with pytest.warns(InputWarning, match="no gate has the type NAMD"):
        read_circuit(path, gate_delays={"NAMD": 2})


def test_a_timing_table_from_a_spreadsheet(file):
    text = (EXAMPLES / "paths.csv").read_text().replace(",", ";").replace(".", ",")
    path = file("a.csv", "Timing\n" + text.replace("min_delay", "Min Delay"))
    assert read_circuit(path).pairs == read_circuit(EXAMPLES / "paths.csv").pairs


def test_every_pair_of_a_dense_circuit_is_found(both_modes, file):
    names = [f"r{i}" for i in range(150)]
    text = f"all = AND({', '.join(names)})\n" + "".join(f"{r} = DFF(all)\n" for r in names)
    pairs = read_circuit(file("a.bench", text)).pairs
    assert pairs == tuple((u, v, 1, 1) for u in names for v in names)


def test_a_path_of_100000_gates(file):
    gates = "".join(f"n{i + 1} = NOT(n{i})\n" for i in reversed(range(100_000)))
    assert (
        schedule_shifts(read_circuit(file("a.bench", gates + "n0 = DFF(n100000)")), [0]).period
        == 100_000
    )


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "a.bench",
            "q = DFF(c)\nc = NOT(a)\na = NOT(b)\nb = OR(a, q)",
            "line 3: a combinational loop: a -> b -> a",
        ),
        ("a.bench", "q = DFF(a)\nq = NOT(a)", "line 2.*q is driven already, on line 1"),
        ("a.bench", "q = LATCH(a)", "q is a level-sensitive latch"),
        ("a.bench", "q = SDFF(a, b)", "SDFF with 2 inputs is not a known gate"),
        ("a.bench", "q = DFF(clk, a)", "takes one input, not 2"),
        ("a.bench", "q = DFF(a", "line 1"),
        ("a.bench", "INPUT(a)\nOUTPUT(a)", "has no flip-flops"),
        ("a.bench", "<io> = DFF(<io>)", "a register is named <io>"),
        ("a.blif", ".subckt $_DFF_P_ C=c D=a D=b Q=q", "expected PIN=net, once for each pin"),
        ("a.blif", ".subckt $_DFF_P_ C=c D Q=q", "expected PIN=net, once for each pin"),
        ("a.bench", "<!DOCTYPE html>\n<html>", "is a web page"),
        (
            "a.blif",
            ".latch a b re c1 0\n.latch b a re c2 0\n.end",
            r"2 clocks.*c1 \(line 1\), c2 \(line 2\)",
        ),
        ("a.blif", ".latch a b re c 0\n.latch b a fe c 0\n.end", "c falling"),
        ("a.blif", ".latch a b ah c 0", "b is a level-sensitive latch"),
        ("a.blif", ".model a\n.subckt adder x=y\n.end", "line 2.*adder.*hierarchy"),
        ("a.blif", ".latch a a\n.end\n.model b\n.latch c c", "line 4.*second model"),
        ("a.csv", "launch,capture,min_delay,max_delay\na,b,2,1", "line 2: min_delay is above"),
        ("a.csv", "launch,capture,min_delay,max_delay\na,b,2", "line 2.*expected 4 cells"),
        ("a.csv", "launch,capture,min_delay,max_delay\n", "no pairs"),
        ("a.v", "module top;", "is not a .bench or BLIF netlist"),
    ],
)
def test_what_is_not_handled_is_refused_by_name(file, name, text, message):
    with pytest.raises(InputError, match=message):
        read_circuit(file(name, text))


@pytest.mark.parametrize(
    ("name", "code", "message"),
    [
        ("web-page.bench", 2, "is a web page"),
        ("no-registers.bench", 2, "has no flip-flops"),
        ("two-clocks.blif", 2, "clk (line 5), clk2 (line 7)"),
        ("logic-missing.blif", 0, " undriven nets"),
    ],
)
def test_odd_published_files(run, data, name, code, message):
    found, _, errors = run("skew", data / "odd" / name, "--shifts", "0,1")
    assert found == code and message in errors and "Traceback" not in errors


INVERTERS = ".latch d q 0\n.names q d\n0 1\n.names q u\n0 1\n.names u v\n0 1\n.names v y\n0 1\n"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "period"),
    [
        (INVERTERS, 3),
        (".outputs q\n" + INVERTERS, 1),
        (".outputs q\n.names a b\n0 1\n.names b d\n0 1\n.latch d q re clk 0\n", 2),
        (".inputs a a\n.latch d q 0\n.conn q a1\n.names a1 b\n0 1\n.barbuf b d\n", 1),
        (".latch lo\\\nng q 0\n.names q long\n0 1\n", 1),  # a backslash adds no space
    ],
)
def test_blif_as_its_definition_has_it(file, text, period):
    assert schedule_shifts(read_circuit(file("a.blif", text + ".end")), [0]).period == period


@pytest.mark.parametrize(
    "cell",
    [
        "$_DFFE_PP_ C=clk D=q E=slow Q=q",
        "$_SDFF_PN1_ C=clk D=q R=slow Q=q",
        "$_SDFFCE_PP0N_ C=clk D=q E=slow R=q Q=q",
        "$_DFF_NP0_ C=clk D=slow R=q Q=q",
        "$_DFFSR_PPP_ C=clk D=q R=q S=slow Q=q",
        "$_FF_ D=slow Q=q",
    ],
)
def test_every_pin_of_a_yosys_flip_flop_ends_a_path(file, cell):
    text = f".inputs clk\n.outputs\n.subckt {cell}\n.gate $_NOT_ A=q Y=n\n.names n slow\n0 1\n.end"
    assert read_circuit(file("a.blif", text)).pairs == (("q", "q", 2 * ("FF_ " in cell), 2),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            ".latch a q re NIL 0\n.latch q y fe NIL 0",
            r"rising edge \(line 1\).*falling edge \(line 2",
        ),
        (".latch a q re NIL 0\n.subckt $_DFF_N_ C=c D=q Q=y", "only one edge"),
        (".subckt $_DFF_P_ C=c D=a Q=q\n.subckt $_DFF_P_ C=k D=q Q=y", "2 clocks"),
        (".subckt $_DLATCH_P_ E=c D=a Q=q", "q is a level-sensitive latch"),
        (".subckt $_DFF_P_ C=c Q=q", "lacks its pin D"),
    ],
)
def test_other_clocking_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_circuit(file("a.blif", text + "\n.end"))


@pytest.mark.parametrize("mark", "/.:|")
def test_pins_in_place_of_registers_get_a_warning(file, mark):
    rows = "a/CK,b/D,0.6,2.8\nb/CK,a/D,0.6,2.8\n".replace("/", mark)
    header = "launch,capture,min_delay,max_delay\n"
    with pytest.warns(InputWarning, match="a.CK and a.D are taken as two registers"):
        read_circuit(file("pins.csv", header + rows))
    registers = "core/a,core/b,0.6,2.8\ncore/b,core/c,0.6,2.8\n"
    assert len(read_circuit(file("registers.csv", header + registers)).registers) == 3


TABLE = "launch,capture,min_delay,max_delay\na,<io>,1,2\n<io>,b,3,4\nb,c,inf,6\nc,a,0.5,-inf\n"


@pytest.mark.parametrize("io", [True, False])
def test_a_table_s_rows_for_the_ports_count_only_if_asked_for(file, io):
    circuit = read_circuit(file("a.csv", TABLE), io=io)
    ports = [("a", "<io>", 1, 2), ("<io>", "b", 3, 4)]
    assert [*circuit.pairs] == ports * io + [("b", "c", math.inf, 6), ("c", "a", 0.5, -math.inf)]
    assert [*circuit.registers] == ["a", "b", "c"] + ["<io>"] * io


def test_a_table_takes_no_gate_delays(file):
    with pytest.raises(InputError, match="is a timing table, which has no gates"):
        read_circuit(file("a.csv", TABLE), gate_delays={"NAND": 2})
