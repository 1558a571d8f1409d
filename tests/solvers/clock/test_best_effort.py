import json
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES

from fishburn.solvers import InputError, Result, check
from fishburn.solvers.clock import (
    Circuit,
    read_circuit,
    schedule_any,
    schedule_domains,
    schedule_shifts,
)
from fishburn.solvers.model import limits

register = st.sampled_from("abcd")
pair = st.tuples(register, register, st.integers(-2, 5), st.integers(0, 6))
shift_sets = st.sets(st.sampled_from([-2, -1, Fraction(1, 2), 1, 2, 3]), min_size=1, max_size=3)
PIPELINE = EXAMPLES / "pipeline.bench"


@st.composite
def questions(draw):
    unit = draw(st.sampled_from([1, 1, Fraction(2, 3), 10**9 + 7, 10**17 + 3, 10**30]))
    noise = st.sampled_from([0, 0, Fraction(1, 7)])
    circuit = Circuit(
        (u, v, low * unit, (max(low, 0) + more) * unit + draw(noise))
        for u, v, low, more in draw(st.lists(pair, min_size=2, max_size=7))
    )
    shifts = [0, *(shift * unit for shift in draw(shift_sets))]
    own = draw(
        st.just({}) | shift_sets.map(lambda s: {circuit.registers[0]: [x * unit for x in s]})
    )
    return circuit, shifts, own, draw(st.sampled_from([0, 0, Fraction(unit, 4)])), unit


def violations(circuit, period, shift, margin):
    """Each capturing register's worst setup and hold violation, straight from the definition."""
    setup, hold = (dict.fromkeys(circuit.registers, 0) for _ in range(2))
    for u, v, low, high in circuit.pairs:
        skew = shift.get(v, 0) - shift.get(u, 0)
        setup[v] = max(setup[v], high + margin - skew - period)
        hold[v] = max(hold[v], skew + margin - low)
    return setup, hold


def keeping_hold(circuit, shifts, own, margin):
    before = violations(circuit, 0, {}, margin)[1]
    for choice in product(*(own.get(name, shifts) for name in circuit.registers)):
        shift = dict(zip(circuit.registers, choice, strict=True))
        if all(bad <= before[x] for x, bad in violations(circuit, 0, shift, margin)[1].items()):
            yield shift


def assert_figures_are_true(found, circuit, margin):
    for prefix, shift in (("zero_skew_", {}), ("", found.schedule)):
        setup, hold = violations(circuit, found.period, shift, margin)
        tns, wns, failing, listed = (
            getattr(found, prefix + name) for name in ("tns", "wns", "failing", "violations")
        )
        assert (-tns, -wns) == (sum(setup.values()), max(setup.values()))
        for kind, worst, part in (
            ("setup", setup, listed[:failing]),
            ("hold", hold, listed[failing:]),
        ):
            assert [-each.slack for each in part] == sorted(filter(None, worst.values()))[::-1]
            assert all(each.kind == kind and -each.slack == worst[each.endpoint] for each in part)
    assert found.status == ("best-effort" if found.violations else "feasible")


@given(questions(), st.integers(0, 8), st.sampled_from([0, 0, Fraction(1, 3), 1]))
def test_at_a_period_the_total_is_the_least_and_ties_go_to_zero(question, period, price):
    circuit, shifts, own, margin, unit = question
    period, price = period * unit, price * unit
    options = {"register_shifts": own, "margin": margin, "move_cost": price}
    found = schedule_shifts(circuit, shifts, period, best_effort=True, **options)

    def setup(shift):
        return violations(circuit, period, shift, margin)[0].values()

    def cost(shift):
        moved = sum(map(bool, shift.values()))
        return sum(setup(shift)) + price * moved, sum(map(abs, shift.values())), moved

    allowed = [
        s for s in keeping_hold(circuit, shifts, own, margin) if max(setup(s)) <= max(setup({}))
    ]
    if not allowed:
        assert own and found.status == "infeasible" and found.paths
        return
    assert found.schedule in allowed and cost(found.schedule) == min(map(cost, allowed))
    assert found.optimal and found.period == period
    assert_figures_are_true(found, circuit, margin)


@given(questions())
def test_without_a_period_it_is_the_smallest_that_makes_no_hold_check_worse(question):
    circuit, shifts, own, margin, _ = question
    found = schedule_shifts(circuit, shifts, register_shifts=own, margin=margin, best_effort=True)

    def needed(shift):
        return max(violations(circuit, 0, shift, margin)[0].values())

    allowed = list(keeping_hold(circuit, shifts, own, margin))
    assert found.period == min(map(needed, allowed), default=None)
    assert found.zero_skew_period == needed({})
    if allowed:
        assert found.schedule in allowed and found.optimal and found.tns == 0
        assert not found.period or check(found.proof.system, found.proof.certificate)
        assert_figures_are_true(found, circuit, margin)


def test_any_shifts_and_domains_take_best_effort_without_a_period():
    circuit = Circuit([("a", "b", 4, 7), ("b", "a", 1, 2), ("c", "c", -1, 1)])
    assert schedule_any(circuit).status == "infeasible"
    found = schedule_any(circuit, best_effort=True), schedule_domains(circuit, 2, best_effort=True)
    assert [(each.status, each.period) for each in found] == [("best-effort", t) for t in (4.5, 5)]


@pytest.mark.parametrize(
    ("name", "period", "shifts", "before", "after"),
    [
        ("gcd/paths.csv", "3.9", "0, 0.1, 0.2, 0.3", "-6.533", "-0.664"),
        ("iscas89/s5378.bench", 16, "0..3", -53, -12),
        ("iscas89/s38417.bench", 30, "0..3", -538, -217),
        ("iscas89/s38417.bench", 24, "0, 2, 3, 7", -1824, -1115),
        ("itc99/b14.bench", 45, "0, 2, 3, 7", -376, -107),
    ],
)
def test_the_totals_of_public_circuits(name, period, shifts, before, after, data):
    found = schedule_shifts(read_circuit(data / name), shifts, period, best_effort=True)
    assert (found.zero_skew_tns, found.tns) == (Fraction(before), Fraction(after))


def test_the_command_gives_a_schedule_and_its_files(run, here):
    words = ["skew", PIPELINE, "--shifts", "0,1", "--period", "4", "--best-effort"]
    code, out, _ = run(*words, "--json", "--sdc", "a.sdc", "--plot", "a.svg")
    answer = json.loads(out)
    assert (code, answer["status"], answer["moved"]) == (0, "best-effort", 1)
    keys = [f"{when}{key}" for when in ("zero_skew_", "") for key in ("tns", "wns", "failing")]
    assert [answer[key] for key in keys] == [-2, -2, 1, -1, -1, 1]
    assert answer["violations"] == [{"launch": "A", "endpoint": "B", "kind": "setup", "slack": -1}]
    assert "set_clock_latency 1 [get_pins {B/CLK}]" in (here / "a.sdc").read_text()
    assert all("1 check still fails" in (here / name).read_text() for name in ("a.sdc", "a.svg"))
    assert "registers moved: 0 of 4" in run(*words, "--move-cost", "1")[1]


def test_an_infeasible_answer_counts_and_lists_what_fails(run):
    code, out, _ = run("skew", PIPELINE, "--shifts", "0,1", "--hold", "2")
    assert code == 1 and "zero skew fails 3 checks that a longer period would not fix" in out
    assert "hold   C -> <io>, slack -1" in out and out.endswith("add --best-effort.\n")
    out = run("skew", PIPELINE, "--shifts", "1,2", "--period", "3")[1]
    assert "at this period" in out and "--shifts that include 0" in out


def test_the_certificate_of_a_best_effort_period_comes_with_its_system(run):
    run("skew", PIPELINE, "--shifts", "0,1", "--hold", "2", "--best-effort", "--certificate", "c")
    assert run("check", "c.dc", "c")[1].startswith("verified infeasible")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--shifts 1,2 --best-effort", "must include 0"),
        ("--shifts=-1,1 --best-effort --period 3", "must include 0"),
        ("--any-shifts --best-effort --period 3", "needs a set of shifts"),
        ("--shifts 0,1 --period 3 --move-cost 1", "goes with --best-effort and --period"),
        ("--shifts 0,1 --best-effort --period 3 --move-cost=-1", "-1 is negative"),
        ("--shifts 0,1 --best-effort --period 3 --certificate c", "cannot prove the total"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, cause, run):
    code, _, err = run("skew", PIPELINE, *options.split())
    assert code == 2 and cause in err


def test_a_network_past_the_limit_is_refused_and_not_approximated(monkeypatch):
    monkeypatch.setattr(limits, "ARCS", 100)
    with pytest.raises(InputError, match="its limit is 100; offer fewer shifts"):
        schedule_shifts(read_circuit(PIPELINE), "0..2 step 0.01", 3, best_effort=True)


def test_no_solver_of_systems_can_answer_best_effort():
    with pytest.raises(InputError, match="unknown status"):
        Result("best-effort")


def test_a_period_that_is_missed_is_no_gain(run):
    out = run("skew", PIPELINE, "--shifts", "0,1", "--period", "3", "--best-effort", "--json")[1]
    assert json.loads(out)["gain"] is None


def test_a_pin_that_breaks_a_hold_check_is_blamed(run):
    words = ["skew", PIPELINE, "--shifts", "0,1", "--pin", "B=9"]
    code, out, _ = run(*words)
    assert code == 1 and "zero skew fails" not in out
    assert out.endswith("guaranteed only if every --pin set includes 0.\n")
    code, out, _ = run(*words, "--best-effort")
    assert code == 1 and out.startswith("infeasible: with the shifts of --pin, a check fails")
    assert "add --best-effort" not in out


def test_the_table_of_slacks_says_that_it_counts_the_margin(run):
    out = run("skew", PIPELINE, "--shifts=0", "--period=6", "--margin=0.5", "--best-effort")[1]
    assert "A -> B, slack -0.5" in out and "The margin of 0.5 is subtracted" in out


def test_a_ring_that_no_shifts_can_mend_stays_at_zero():
    """Each register's delay calls for a later shift of the other, until the pruning gives up."""
    ring = Circuit([("a", "b", 5, 5), ("b", "a", 5, 5)])
    found = schedule_shifts(ring, "0..100", 4, best_effort=True)
    assert (found.tns, found.schedule) == (-2, {"a": 0, "b": 0})
