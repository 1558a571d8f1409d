"""The example design in our own small library, as users would vary it."""

import gzip
import itertools
import json
import re
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from fishburn.solvers import InputError
from fishburn.solvers.clock import read_design, schedule_shifts
from fishburn.solvers.clock.opensta import loop, responses, sign_off
from fishburn.solvers.clock.opensta.clocking import Clocking
from fishburn.solvers.clock.opensta.process import started

EXAMPLE = Path(__file__).parents[3] / "examples" / "design"
FILES = ["netlist.v", "--liberty", "cells.lib", "--constraints", "design.sdc"]
SHIFTS = ["--shifts", "0..0.6 step 0.2"]
LOAD = "read_liberty cells.lib\nread_verilog netlist.v\nlink_design pipeline\nread_sdc design.sdc\n"


@pytest.fixture(autouse=True)
def example(here, sta):
    shutil.copytree(EXAMPLE, here, dirs_exist_ok=True)


@pytest.fixture
def answer(run):
    def answer(*options, files=FILES):
        code, out, err = run("skew", *files, *options, "--json", "--sdc", "skew.sdc")
        assert code in (0, 1), err
        return json.loads(out)

    return answer


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


def constrain(line):
    Path("design.sdc").write_text(Path("design.sdc").read_text() + line + "\n")


def design():
    return read_design("netlist.v", liberty="cells.lib", constraints="design.sdc")


def period(found):
    return Fraction(str(found["period"]))


@pytest.mark.parametrize(
    "line",
    [
        "",
        "set_input_delay 1.1 -clock core [get_ports in]",
        "set_output_delay -min -0.5 -clock core [get_ports out]",
        "set_input_delay 0.2 -clock core -clock_fall [get_ports in]",
        "set_multicycle_path 2 -to [get_pins decode/D]\n"
        "set_multicycle_path 1 -hold -to [get_pins decode/D]",
        "set_multicycle_path 2 -through [get_pins u1/Y]\n"
        "set_multicycle_path 1 -hold -through [get_pins u1/Y]",
        "set_max_delay 1.6 -from [get_pins fetch/CK] -to [get_pins decode/D]",
        "set_min_delay 0.4 -from [get_pins decode/CK]",
        # The shorter period of a trial hides the first of these paths behind the second.
        "set_max_delay 0.84 -from [get_pins execute/CK] -to [get_pins fetch/D]\n"
        "set_input_delay 1.455 -clock core [get_ports in]",
        "set_multicycle_path 2 -to [get_pins decode/D]",
        "set_data_check -from u2/B -to u2/A -hold -5",
        "set_clock_latency -source 0.4 [get_clocks core]",
        "set_clock_latency -max 0.3 core\nset_clock_latency -min 0.2 core",
        "set_timing_derate -late 1.1\nset_clock_uncertainty -hold 0.1 [get_clocks core]",
        "create_clock -name outside -period 4\nset_output_delay 0.5 -clock outside [get_ports out]",
    ],
)
def test_no_schedule_of_all_is_accepted_a_picosecond_below_ours(line, answer, sta, worst_slacks):
    constrain(line)
    found = answer("--shifts", "0,0.3,0.6")
    assert min(worst_slacks(LOAD + "read_sdc skew.sdc")) >= 0
    faster = float(period(found)) - 0.001
    script = LOAD + f"create_clock -name core -period {faster} [get_ports clk]\n"
    script += f"create_clock -name outside -period {2 * faster}\n" * ("outside" in line)
    latency = (0.2, 0.3) if "-max 0.3" in line else (0, 0)
    for shifts in itertools.product((0, 0.3, 0.6), repeat=3):
        for register, shift in zip(("fetch", "decode", "execute"), shifts, strict=True):
            for side, there in zip(("min", "max"), latency, strict=True):
                script += f"set_clock_latency -{side} {shift + there} [get_pins {register}/CK]\n"
        script += "puts met=[expr {[sta::worst_slack -max] >= 0 && [sta::worst_slack -min] >= 0}]\n"
    assert sta(script).count("met=0") == 27


@pytest.mark.parametrize(
    "line",
    [
        "",
        "set_input_delay 1.1 -clock core [get_ports in]",
        "set_output_delay -min -0.9 -clock core [get_ports out]",
        "set_clock_uncertainty -hold 0.5 [get_clocks core]",
        "set_max_delay 1.6 -from [get_pins fetch/CK] -to [get_pins decode/D]",
        "set_multicycle_path 2 -to [get_pins decode/D]",
    ],
)
def test_best_effort_has_the_least_total_of_all_schedules_in_opensta(line, answer, sta):
    constrain(line)
    found = answer("--shifts", "0,0.3,0.6", "--period", "0.9", "--best-effort")
    registers, schedules = list(found["schedule"]), list(itertools.product((0, 0.3, 0.6), repeat=3))
    script = LOAD + "create_clock -name core -period 0.9 [get_ports clk]\n"
    for shifts in schedules:
        for register, shift in zip(registers, shifts, strict=True):
            script += f"set_clock_latency {shift} [get_pins {register}/CK]\n"
        for side in ("max", "min"):
            for pin in ("fetch/D", "decode/D", "execute/D", "out"):
                end = f"[lindex [find_timing_paths -path_delay {side} -to {pin}] 0]"
                script += f"puts slack=[{end} slack]\n"
    said = np.array(re.findall(r"slack=(\S+)", sta(script)), float)
    bad = np.minimum(said * 1e9, 0).reshape(27, 2, 4)
    limit = np.stack([np.full(4, bad[0, 0].min()), bad[0, 1]])
    if "set_max_delay" in line:  # no period mends this endpoint
        limit[0, 1] = bad[0, 0, 1]
    allowed = (bad >= limit - 1e-5).all(axis=(1, 2))
    ours = schedules.index(tuple(map(float, found["schedule"].values())))
    assert allowed[ours] and found["optimal"] and found["status"] == "best-effort"
    assert float(found["tns"]) == pytest.approx(bad[allowed, 0].sum(axis=1).max(), abs=1e-5)
    for prefix, setup in (("zero_skew_", bad[0, 0]), ("", bad[ours, 0])):
        figures = [float(found[prefix + key]) for key in ("tns", "wns", "failing")]
        assert figures == pytest.approx([setup.sum(), setup.min(), (setup < 0).sum()], abs=1e-5)


def test_a_violated_set_min_delay_is_seen(answer):
    constrain("set_min_delay 0.8 -to [get_pins execute/D]")
    found = answer("--shifts", "0", "--period", "2", "--best-effort")
    assert [each["endpoint"] for each in found["violations"]] == ["execute/D"]
    assert found["status"] == "best-effort" and found["hold_slack"] == "-0.3997"


def test_only_a_schedule_that_passes_every_check_is_called_signed_off(run):
    missed, met = (run("skew", *FILES, *SHIFTS, "--best-effort", "--period", t) for t in (1, 1.3))
    assert missed[0] == met[0] == 0 and "signed off" in met[1]
    assert "signed off" not in missed[1] and "signing off" not in missed[2]


def test_best_effort_lists_a_pulse_that_is_too_short_for_the_period(answer):
    constrain("set_min_pulse_width 0.75 [get_clocks core]")
    found = answer(*SHIFTS, "--period", "1.3", "--best-effort")
    assert (found["status"], found["tns"]) == ("best-effort", 0)
    assert {each["kind"] for each in found["violations"]} == {"pulse width"}


def test_no_optimum_is_claimed_if_a_forgiven_check_changes_with_the_period(answer):
    constrain("set_multicycle_path 2 -to [get_pins execute/D]")
    found = answer(*SHIFTS, "--best-effort")
    assert found["status"] == "best-effort" and not found["optimal"] and found["tns"] == 0
    ((before,), (after,)) = found["zero_skew_violations"][-1:], found["violations"]
    assert before["endpoint"] == after["endpoint"] == "execute/D"
    assert Fraction(after["slack"]) >= Fraction(before["slack"]) - Fraction("1e-5")


@pytest.mark.parametrize(
    "options",
    [
        ["--any-shifts"],
        ["--domains", "2"],
        ["--domains", "3", "--step", "0.1"],
        ["--shifts=-0.6..0.6 step 0.3"],
        [*SHIFTS, "--period", "1.5005"],
    ],
)
def test_every_question_is_signed_off(options, answer, worst_slacks):
    found = answer(*options)
    assert period(found) < Fraction("1.6") < Fraction("1.8") < Fraction(found["zero_skew_period"])
    slacks = worst_slacks(LOAD + "read_sdc skew.sdc")
    assert min(slacks) >= 0
    said = [float(found[key]) for key in ("setup_slack", "hold_slack")]
    assert said == pytest.approx(slacks, abs=1e-5)


def test_a_margin_is_kept_on_every_check(answer, worst_slacks):
    assert period(answer(*SHIFTS, "--margin", "0.1")) == Fraction("1.302")
    assert min(worst_slacks(LOAD + "read_sdc skew.sdc")) >= 0.1


def test_pins_take_wildcards(answer, run):
    found = answer(*SHIFTS, "--pin", "*e=0.2")
    assert found["schedule"] == {"fetch": 0, "decode": "0.2", "execute": "0.2"}
    code, _, err = run("skew", *FILES, *SHIFTS, "--pin", "x*=0")
    assert code == 2 and "x*" in err


def test_a_period_that_cannot_be_met_has_paths_to_blame_and_a_proof(run):
    code, out, _ = run("skew", *FILES, *SHIFTS, "--period", "1.1", "--certificate", "no.json")
    assert code == 1 and "fetch -> decode" in out
    assert run("check", "no.json.dc", "no.json")[1].startswith("verified infeasible")


def test_progress_and_the_plot(run, here):
    code, out, err = run("skew", *FILES, *SHIFTS, "--plot", "skew.svg")
    assert code == 0 and "round 1: " in err and "round" not in out
    assert all(word in (here / "skew.svg").read_text() for word in ("1.802 ns", "Setup slack"))


def test_a_script_with_corners_takes_the_worst_of_them(answer, here):
    slow = (here / "cells.lib").read_text().replace('time_unit : "1ns"', 'time_unit : "10ns"')
    assert "10ns" in slow
    (here / "slow.lib").write_text(slow)
    corners = "define_corners fast slow\nread_liberty -corner fast cells.lib\n"
    corners += "read_liberty -corner slow slow.lib"
    (here / "load.tcl").write_text(LOAD.replace("read_liberty cells.lib", corners) + "exit\n")
    assert period(answer("--shifts", "0", files=["load.tcl"])) == pytest.approx(17.56, abs=0.01)


def test_gzipped_files_and_awkward_paths_and_names(answer, here):
    folder = here / "a [b] $c {d"
    folder.mkdir()
    edit("netlist.v", "DFF decode ", "DFF \\state[3]$x ")
    for name in FILES[::2]:
        (folder / f"{name}.gz").write_bytes(gzip.compress((here / name).read_bytes()))
    files = [name if name.startswith("--") else f"{folder}/{name}.gz" for name in FILES]
    found = answer(*SHIFTS, files=files)
    assert period(found) == Fraction("1.202") and found["moved"] == 1


def test_a_script_that_tcl_cannot_read_is_refused_with_the_cure(run, here):
    (here / "load.tcl.gz").write_bytes(gzip.compress(LOAD.encode()))
    (here / "wide.tcl").write_text(LOAD, "utf-16")
    for name, cure in (("load.tcl.gz", "unpack it first"), ("wide.tcl", "save it as UTF-8")):
        code, _, errors = run("skew", name, *SHIFTS)
        assert code == 2 and errors.startswith(f"fishburn: {name}: ") and cure in errors


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(encoding, answer, here):
    for name in FILES[::2]:
        (here / name).write_text((here / name).read_text(), encoding, newline="\r\n")
    assert period(answer(*SHIFTS)) == Fraction("1.202")


def test_forms_of_published_constraints_that_early_versions_lack(answer):
    constrain("set_units -time 1.0ns -capacitance 1pF\ncreate_clock -name outside -period 2")
    constrain("set_clock_transition 0.1 [all_clocks]")
    constrain("set_output_delay 0.9 -clock core [get_ports -filter {name =~ ou*}]")
    assert period(answer(*SHIFTS)) == Fraction("1.401")


def test_a_library_s_pulse_width_is_kept_or_is_said_to_be_unchecked(answer):
    width = 'timing () { related_pin : "CK"; timing_type : min_pulse_width; '
    width += 'rise_constraint (scalar) { values ("0.7502"); } '
    width += 'fall_constraint (scalar) { values ("0.1"); } }'
    edit("cells.lib", "clock : true;", f"clock : true; {width}")
    found = answer(*SHIFTS)
    unchecked = "does not check the minimum pulse width" in found["notes"][0]
    assert period(found) == Fraction("1.202" if unchecked else "1.501")


def test_a_pulse_width_limits_the_period(answer):
    constrain("set_min_pulse_width 0.75 [get_clocks core]")
    assert period(answer(*SHIFTS)) in (Fraction("1.5"), Fraction("1.501"))


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("netlist.v", "INV u6", "INV INV u6", "OpenSTA: .*netlist.v.*line 19"),
        ("netlist.v", "INV u6", "BUF u6", "no library has the cell BUF.*instance u6"),
        (
            "design.sdc",
            "set_input_delay",
            "set_inpt_delay",
            "OpenSTA: .*design.sdc.*set_inpt_delay",
        ),
        ("design.sdc", "-period 2 [get_ports clk]", "-period 2", "create no clock on a port"),
        ("cells.lib", "cell (XOR) {", "cell (XOR {", "OpenSTA: .*cells.lib"),
    ],
)
def test_an_error_of_opensta_is_ours(name, old, new, cause, here):
    edit(name, old, new)
    with pytest.raises(ValueError, match=cause):
        schedule_shifts(design(), [0])


def test_a_constraint_on_a_missing_port_is_pointed_out(run):
    constrain("set_output_delay 5 -clock core [get_ports otu]")
    assert "otu" in run("skew", *FILES, *SHIFTS)[2]


def test_without_opensta_it_says_how_to_install_it(run, monkeypatch):
    monkeypatch.setenv("PATH", "")
    code, _, err = run("skew", *FILES, *SHIFTS)
    assert code == 2 and "apt-get install opensta" in err


def test_the_answer_names_the_version_and_lists_registers_in_a_fixed_order(run, answer, sta):
    version = re.search(r"version=(\S+)", sta("puts version=[sta::version]"))[1]
    edit("netlist.v", "DFF fetch", "DFF r10")
    edit("netlist.v", "DFF execute", "DFF r9")
    found = answer(*SHIFTS)
    assert (
        list(found["schedule"]) == ["decode", "r9", "r10"] and found["opensta_version"] == version
    )
    for period in ("1", "2"):
        assert f"by OpenSTA {version}" in run("skew", *FILES, *SHIFTS, "--period", period)[1]


def test_several_modes_are_refused_by_name(run, sta, here):
    if "get_modes" not in sta("puts [info commands get_modes]"):
        pytest.skip("this OpenSTA has no modes; they came with version 3.0")
    script = LOAD.replace("read_sdc design.sdc\n", "")
    for mode in ("run", "scan"):
        script += f"read_sdc -mode {mode} design.sdc\n"
        script += f"define_scene {mode} -mode {mode} -liberty example\n"
    (here / "load.tcl").write_text(script)
    code, _, err = run("skew", "load.tcl", *SHIFTS)
    assert code == 2 and "has the modes run and scan" in err


SECOND_CLOCK = "create_clock -name test -period 7 -add [get_ports clk]"


@pytest.mark.parametrize(
    ("line", "options", "cause"),
    [
        ("", "--period 0", "period: a clock cannot have the period 0"),
        ("", "--clock cor", "unknown clock 'cor' (did you mean core?)"),
        ("", "--setup 0.1", "--hold and --no-io do not apply to a design"),
        ("create_clock -name v -period 2", "--clock v", "v is generated or virtual"),
        ("create_clock -name core -period 0 clk", "", "the clock core has the period 0"),
        ("create_clock -name core -period 2 out", "", "the clock core reaches no register"),
        ("set_false_path -from [get_clocks core]", "", "finds no timed path on the clock core"),
        (SECOND_CLOCK, "", "has the clocks core, test: name the one to schedule with --clock"),
        (SECOND_CLOCK, "--clock core", "is timed between the unrelated clocks"),
        (
            "set_data_check -from u2/A -to u2/B -setup 0.5",
            "",
            "the setup check from fetch/CK to u2/B compares two data paths",
        ),
    ],
)
def test_what_cannot_be_scheduled_is_refused_with_its_cause(line, options, cause, run):
    constrain(line)
    code, out, err = run("skew", *FILES, *SHIFTS, *options.split())
    assert (code, out) == (2, "") and cause in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("load.tcl --liberty cells.lib", "load.tcl: is a script, which must read its own"),
        ("load.tcl --top pipeline", "load.tcl: is a script, which must read its own"),
        ("netlist.v --liberty cells.lib", "a netlist needs --liberty, and --constraints"),
        ("netlist.v --constraints design.sdc", "a netlist needs --liberty, and --constraints"),
        ("load.tcl --constraints no.sdc", "no.sdc: cannot be read: there is no such file"),
    ],
)
def test_files_that_make_no_design_are_refused(words, cause, run):
    code, _, err = run("skew", *words.split(), *SHIFTS)
    assert code == 2 and cause in err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("endmodule", "has no Verilog module"),
        ("module a; endmodule module b; endmodule", "may be a, b: name it with --top"),
    ],
)
def test_a_netlist_needs_one_top_module(text, cause):
    Path("netlist.v").write_text(text)
    with pytest.raises(InputError, match=cause):
        design()


def test_another_clock_on_the_same_port_is_kept(answer, sta):
    constrain(f"{SECOND_CLOCK}\nset_clock_groups -physically_exclusive -group core -group test")
    assert period(answer(*SHIFTS, "--clock", "core")) == Fraction("1.202")
    assert "clocks=2" in sta(LOAD + "read_sdc skew.sdc\nputs clocks=[llength [all_clocks]]")


@pytest.mark.parametrize("on_our_paths", [True, False])
def test_a_virtual_clock_that_fits_two_clocks_scales_only_if_it_times_ours(on_our_paths, answer):
    edit("netlist.v", "out);\n  input clk,", "out, spare);\n  input spare, clk,")
    constrain("create_clock -name other -period 2 spare\ncreate_clock -name outside -period 2")
    constrain("set_output_delay 0.9 -clock outside out" * on_our_paths)
    found = answer(*SHIFTS, "--clock", "core")
    assert period(found) == Fraction("1.351" if on_our_paths else "1.202")
    assert ("{outside}" in Path("skew.sdc").read_text()) == on_our_paths


def test_domains_meet_a_hold_check_that_a_longer_period_makes_worse(answer, worst_slacks):
    constrain("set_multicycle_path 2 -to [get_pins decode/D]")
    found = answer("--domains", "2", "--step", "0.3")
    assert period(found) == Fraction("0.901")  # half the delay from fetch to decode
    assert found["zero_skew_period"] is None and min(worst_slacks(LOAD + "read_sdc skew.sdc")) >= 0


def test_best_effort_excuses_no_check_that_passes_at_the_period_found(answer):
    """The hold check at the output fails at periods above 1.45, such as that of zero skew."""
    constrain("set_multicycle_path 2 -to out\nset_output_delay 1 -clock core out")
    found = answer(*SHIFTS, "--best-effort")
    assert (found["status"], found["period"], found["optimal"]) == ("feasible", "1.202", True)


def test_a_pulse_width_is_blamed_for_a_period_that_is_too_short(run):
    constrain("set_min_pulse_width 0.75 [get_clocks core]")
    code, out, _ = run("skew", *FILES, *SHIFTS, "--period", "1.3")
    assert code == 1 and re.search(r"\n  pulse width  \w+/CK, at least 0.75\n", out)


def test_a_violated_limit_on_the_skew_between_two_pins_is_refused():
    limit = 'timing () { related_pin : "CK"; timing_type : skew_rising; '
    limit += 'rise_constraint (scalar) { values ("0.01"); } }'
    edit("cells.lib", "pin (D) {", f"pin (K) {{ direction : input; {limit} }} pin (D) {{")
    edit("netlist.v", "DFF decode (", "wire k; CLKBUF late (.A(clk), .Y(k)); DFF decode (.K(k), ")
    # OpenSTA 3.1 calls every check of this cell a skew check, which brings the second refusal.
    with pytest.raises(InputError, match="skew check at decode/K is violated|have no setup checks"):
        schedule_shifts(design(), [0])


def test_one_kind_of_register_without_hold_checks_gets_a_warning(run):
    library = Path("cells.lib").read_text()
    cell = library[library.index("cell (DFF)") : library.rindex("}")]
    edit("cells.lib", cell, cell + cell.replace("DFF", "LAX").replace("hold_", "setup_"))
    edit("netlist.v", "DFF decode", "LAX decode")
    code, _, err = run("skew", *FILES, *SHIFTS)
    assert code == 0 and "the library has no hold checks for LAX, so" in err


def test_pins_in_order_are_timed_rightly_or_refused(run):
    """OpenSTA 2 would connect them to IQ, IQN and CK, and so lose the longest path."""
    edit("netlist.v", "(.CK(clk), .D(n4), .Q(d))", "(clk, n4, d)")
    _, out, err = run("skew", *FILES, "--shifts", "0")
    assert "smallest period: 1.802 ns" in out or "an internal pin of decode" in err


@pytest.mark.parametrize(
    ("applied", "cause"),
    [
        (lambda shift: 2 * shift, "does not change in step"),
        (lambda shift: min(shift, Fraction("0.1")), "does not change in step"),
        (lambda shift: shift + Fraction("0.1"), "the clock latency on the way to .* cannot be"),
    ],
    ids=["in the trial", "only after the trial", "before any shift"],
)
def test_latencies_that_do_not_act_as_foreseen_give_no_answer(applied, cause, monkeypatch):
    constrain("set_clock_latency 0 [get_pins decode/CK]\ncreate_clock -name core -period 1.5 clk")
    sdc = Clocking.sdc

    def distorted(clocking, period, schedule, only=None):
        shifts = {name: applied(schedule.get(name, 0)) for name in clocking.registers.values()}
        return sdc(clocking, period, shifts, only)

    monkeypatch.setattr(Clocking, "sdc", distorted)
    with pytest.raises(InputError, match=cause):
        schedule_shifts(design(), [0, "0.6"])


def test_a_path_that_vanishes_in_a_trial_gives_no_answer(monkeypatch):
    constrain("create_clock -name core -period 1.5 clk")
    monkeypatch.setattr(responses, "slacks_by_endpoint", lambda sta: {})
    monkeypatch.setattr(responses, "worst_paths_between", lambda *_: [])
    with pytest.raises(InputError, match="from fetch/CK to decode/D does not change in step"):
        schedule_shifts(design(), [0])


def test_a_schedule_that_fails_in_a_new_opensta_is_not_signed_off():
    def tighten(line):
        if line == "timing the result in a new OpenSTA":
            constrain("set_clock_uncertainty -setup 0.1 [get_clocks core]")

    tightened = read_design(
        "netlist.v", liberty="cells.lib", constraints="design.sdc", progress=tighten
    )
    with pytest.raises(RuntimeError, match="with the finished schedule, OpenSTA finds .*decode/D"):
        schedule_shifts(tightened, [0])


def test_a_negative_slack_without_a_path_is_not_signed_off(monkeypatch):
    monkeypatch.setattr(sign_off, "endpoint_slacks", lambda sta: [[1], [-0.1]])
    with pytest.raises(RuntimeError, match="a negative slack, but no path"):
        schedule_shifts(design(), [0])


def test_a_search_that_runs_out_of_rounds_claims_nothing(run, monkeypatch):
    monkeypatch.setattr(loop, "_MOST_ROUNDS", 1)
    code, out, _ = run("skew", *FILES, *SHIFTS)
    assert code == 3 and out.startswith("unknown: no schedule was found, and none was ruled out")


def test_a_warning_about_our_own_sdc_is_an_error():
    with started() as sta, pytest.raises(InputError, match="cannot apply the schedule: .*absent"):
        sta.ask("eval", LOAD.replace("\n", ";"))
        sta.read_sdc("set_clock_latency 1 [get_pins absent/CK]")


def test_an_opensta_that_ends_is_reported_with_its_last_words():
    with started() as sta, pytest.raises(InputError, match="ended with status 7: out of memory"):
        sta.ask(
            "eval", "puts {out of memory}; flush stdout; interp create other; other eval exit 7"
        )
