import csv
import json
from fractions import Fraction
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES

from fishburn.solvers import InputError, check, solve
from fishburn.solvers.clock import (
    Circuit,
    circuit_system,
    read_circuit,
    schedule_any,
    schedule_domains,
    schedule_shifts,
)

register = st.sampled_from("abcd")
pair = st.tuples(register, register, st.integers(-1, 4), st.integers(0, 4))
whole_circuits = st.lists(pair, min_size=1, max_size=6).map(
    lambda pairs: Circuit([(u, v, low, max(low, 0) + more) for u, v, low, more in pairs])
)
circuits = st.tuples(whole_circuits, st.sampled_from([1, Fraction(2, 3), 10**20])).map(
    lambda both: Circuit([(u, v, a * both[1], b * both[1]) for u, v, a, b in both[0].pairs])
)
shift_sets = st.lists(
    st.sampled_from([-1, 0, Fraction(1, 2), 1, 3, 10**20]), min_size=1, max_size=3
)


def needed(circuit, shift, margin=0):
    """The period of a schedule, straight from the definition."""
    if any(shift[u] + low < shift[v] + margin for u, v, low, _ in circuit.pairs):
        return None
    return max(0, *(shift[u] + high + margin - shift[v] for u, v, _, high in circuit.pairs))


def best_by_trying(circuit, shifts, own=(), margin=0):
    names = circuit.registers
    choices = product(*(dict(own).get(name, shifts) for name in names))
    periods = (needed(circuit, dict(zip(names, choice, strict=True)), margin) for choice in choices)
    return min((period for period in periods if period is not None), default=None)


@given(circuits, shift_sets, st.none() | shift_sets, st.sampled_from([0, 0, Fraction(1, 4)]))
def test_the_smallest_period_is_exact_and_proved(circuit, shifts, first, margin):
    own = {circuit.registers[0]: first} if first else {}
    options = {"register_shifts": own, "margin": margin}
    found = schedule_shifts(circuit, shifts, **options)
    assert found.period == best_by_trying(circuit, shifts, own, margin)
    if found.period is None:
        assert found.hold_only and {path.kind for path in found.paths} == {"hold"}
        return
    assert found.optimal and needed(circuit, found.schedule, margin) == found.period
    assert all(shift in own.get(name, shifts) for name, shift in found.schedule.items())
    assert schedule_shifts(circuit, shifts, found.period, **options).status == "feasible"
    if found.period:
        below = schedule_shifts(circuit, shifts, found.period - Fraction(1, 10**9), **options)
        assert (below.status, below.hold_only) == ("infeasible", False)
        assert "setup" in {path.kind for path in below.paths} & {path.kind for path in found.paths}
        proof = found.proof
        assert proof.certificate.status == "infeasible"
        assert check(circuit_system(circuit, shifts, proof.period, **options), proof.certificate)


@given(circuits, st.booleans())
def test_any_shifts_are_optimal_by_their_critical_cycle(circuit, pinned):
    pins = {circuit.registers[0]: Fraction(7, 2)} if pinned else {}
    found = schedule_any(circuit, register_shifts=pins)
    total = sum(path.delay * (1 if path.kind == "setup" else -1) for path in found.paths)
    setups = sum(path.kind == "setup" for path in found.paths)
    if found.status == "infeasible":
        assert found.hold_only and total > 0 == setups
        return
    assert needed(circuit, found.schedule) == found.period
    assert pins.items() <= found.schedule.items()
    if found.period:
        assert found.period == Fraction(total, setups)
        assert schedule_any(circuit, found.period - Fraction(1, 10**9)).status == "infeasible"
        assert schedule_any(circuit, found.period + 1).period == found.period + 1


def test_shifts_may_be_an_iterator():
    found = schedule_shifts(Circuit([("a", "b", 2, 7), ("b", "a", 1, 3)]), iter([0, 1]))
    assert (found.period, found.shifts) == (6, [0, 1])


def test_two_pins_can_limit_any_shifts():
    circuit = Circuit([("a", "b", 4, 7), ("b", "a", 1, 2)])
    assert schedule_any(circuit, register_shifts={"a": 0, "b": 1}).period == 6
    with pytest.raises(InputError, match="can be pinned but not given a set"):
        schedule_any(circuit, register_shifts={"a": [0, 1]})


def best_with_few_shifts(circuit, offered, count, own):
    """The smallest period of all the schedules that use at most `count` of the offered shifts."""
    names = circuit.registers
    schedules = np.array([*product(*(own.get(name, offered) for name in names))])
    free = np.sort(schedules[:, [name not in own for name in names]])
    allowed = (np.diff(free) > 0).sum(axis=1) < count
    shift, periods = dict(zip(names, schedules.T, strict=True)), 0
    for u, v, low, high in circuit.pairs:
        allowed &= shift[u] + low >= shift[v]
        periods = np.maximum(periods, shift[u] + high - shift[v])
    return min(periods[allowed].tolist(), default=None)


@given(whole_circuits, st.integers(1, 3), st.sampled_from([2, 3]), st.booleans())
def test_chosen_shifts_are_the_best_of_all_sets(circuit, domains, step, pinned):
    own = {circuit.registers[0]: [1]} if pinned else {}
    multiples = range(-4 * step if pinned else 0, 6 * step, step)
    best = best_with_few_shifts(circuit, multiples, domains, own)
    found = schedule_domains(circuit, domains, step=step, register_shifts=own)
    assert found.period == best
    if best is not None:
        assert found.optimal and needed(circuit, found.schedule) == best
        assert len(found.shifts) <= domains and all(shift % step == 0 for shift in found.shifts)
        assert {s for name, s in found.schedule.items() if name not in own} == set(found.shifts)
        decide = [
            schedule_domains(circuit, domains, t, step=step, register_shifts=own)
            for t in (best, best * 0.99)
        ]
        assert [d.status for d in decide] == ["feasible", "infeasible" if best else "feasible"]


def test_at_the_time_limit_the_best_found_comes_with_its_gap():
    found = schedule_domains(read_circuit(EXAMPLES / "pipeline.bench"), 3, time_limit=0)
    assert (found.status, found.optimal, found.period, found.lower_bound) == (
        "feasible",
        False,
        6,
        4,
    )


@pytest.mark.filterwarnings("ignore:.*undriven")
def test_every_figure_of_the_public_circuits(data, compiled):
    rows = list(csv.DictReader((data / "periods.csv").read_text().splitlines()))
    assert len(rows) == 33
    for row in rows:
        circuit = read_circuit(data / row["file"])
        found = {"registers": len(circuit.registers) - 1, "pairs": len(circuit.pairs)}
        found |= {
            key: schedule_shifts(circuit, key.split("_")[1:]).period for key in row if key[0] == "s"
        }
        for k in 2, 3:
            found[f"best_{k}_shifts"] = schedule_domains(circuit, k, time_limit=None).period
        found["any_shifts"] = schedule_any(circuit).period
        expected = {key: Fraction(row[key]) for key in found if row[key]}
        assert {key: found[key] for key in expected} == expected, row["file"]
        four = schedule_domains(circuit, 4, time_limit=None)
        assert four.optimal and found["any_shifts"] <= four.period <= found["best_3_shifts"]


@pytest.mark.parametrize(
    "option",
    [
        "--margin=0.1",
        "--pin=B=0",
        "--setup=0.1",
        "--hold=0.1",
        "--clock-to-q=1",
        "--gate-delay=NOT=2",
        "--no-io",
    ],
)
def test_a_certificate_comes_with_its_system_if_an_option_changes_the_checks(run, option):
    words = [EXAMPLES / "pipeline.bench", "--shifts=0,1", option, "--certificate=c.json", "--json"]
    answer = json.loads(run("skew", *words)[1])
    assert run("check", answer["certificate_system"], "c.json")[0] == 0


def test_the_command_answers_in_json(run, here):
    circuit = EXAMPLES / "pipeline.bench"
    code, out, _ = run(
        "skew", circuit, "--shifts", "0,1.5", "--json", "--certificate", "c.json", "--plot", "p.png"
    )
    answer = json.loads(out)
    assert (code, answer["period"], answer["zero_skew_period"], answer["gain"]) == (
        0,
        "4.5",
        6,
        "1.5",
    )
    assert answer["schedule"] == {"A": 0, "B": "1.5", "C": 0, "<io>": 0}
    assert (
        run(
            "check",
            circuit,
            "c.json",
            "--shifts",
            "0,1.5",
            "--period",
            answer["certificate_period"],
        )[0]
        == 0
    )
    assert run("check", circuit, "c.json", "--shifts", "0,1.5", "--period", "4.5")[0] == 1
    assert (here / "p.png").read_bytes().startswith(b"\x89PNG")

    code, out, _ = run(
        "skew", circuit, "--shifts", "0,2", "--period", "5", "--pin", "B=0", "--json"
    )
    assert code == 1
    assert json.loads(out)["paths"] == [
        {"launch": "A", "capture": "B", "kind": "setup", "delay": 6}
    ]
    code, out, _ = run("skew", circuit, "--shifts", "0,2", "--period", "99", "--hold", "2")
    assert code == 1 and "no period can fix" in out


def test_a_circuit_is_an_instance_too(run):
    circuit = EXAMPLES / "pipeline.bench"
    for period, code in ((4, 0), (3.9, 1)):
        assert run("convert", circuit, "a.dc", "--shifts", "0..2", "--period", period)[0] == 0
        assert run("solve", "a.dc")[0] == code
        assert (
            solve(circuit_system(read_circuit(circuit), range(3), period)).status == "infeasible"
        ) == code


def test_too_few_domains_can_be_a_matter_of_hold_alone():
    circuit = Circuit([("a", "b", -1, 1), ("b", "c", -1, 1), ("d", "e", -3, 1)])
    assert all(schedule_domains(circuit, 2, period).hold_only for period in (None, 0, 100))
    assert not schedule_domains(circuit, 3, 0).hold_only


@given(whole_circuits, st.integers(1, 3), st.integers(0, 6))
def test_hold_only_means_that_no_period_will_do(circuit, count, period):
    for schedule in (
        lambda period: schedule_domains(circuit, count, period),
        lambda period: schedule_shifts(circuit, range(count), period),
        lambda period: schedule_any(circuit, period),
    ):
        found = schedule(period)
        assert found.hold_only == (schedule(None).status == "infeasible")
        assert not found.hold_only or all(path.kind == "hold" for path in found.paths)


def test_an_answer_with_domains_names_the_step_that_limits_it(run):
    words = ["skew", EXAMPLES / "paths.csv", "--domains", "2"]
    coarse, fine = run(*words)[1], run(*words, "--step", "0.05")[1]
    assert (
        coarse.startswith("smallest period: 2.8 (for this --step")
        and "multiples of 1. A smaller" in coarse
    )
    assert fine.startswith("smallest period: 2.2 (") and "multiples of 0.05." in fine


def test_a_delay_that_includes_a_register_time_says_so(run):
    words = ["skew", EXAMPLES / "pipeline.bench", "--shifts", "0,1"]
    out = run(*words, "--hold", "2")[1]
    assert "shortest delay -1" in out and "--hold subtracted" in out
    assert "subtracted" not in run(*words)[1]
    out = run(*words, "--margin", "0.5")[1]
    assert "longest delay 6.5" in out and "the margin of 0.5 is added" in out


@pytest.mark.parametrize("outputs", ["--certificate p --sdc p.dc", "--plot p.png --sdc p.png"])
def test_no_output_replaces_another(run, outputs):
    words = ["skew", EXAMPLES / "paths.csv", "--shifts", "0,1", "--margin", "0.1"]
    code, _, errors = run(*words, *outputs.split())
    assert code == 2 and "is also an input or another output" in errors


PAIR = Circuit([("a", "b", 1, 2)])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Circuit([]), "a circuit needs at least one pair"),
        (lambda: Circuit([("a", "b", 1, 2), ("b", "a", 1, "slow")]), "pair 1, .*slow"),
        (lambda: schedule_shifts("a.bench", [0]), "'a.bench' is not a Circuit"),
        (lambda: schedule_shifts(PAIR, [0], best_effort="no"), "'no' is neither True nor False"),
        (lambda: schedule_shifts(PAIR, [0], 2, move_cost=1), "needs --best-effort and --period"),
        (lambda: schedule_domains(PAIR, 2, step=0), "step: 0 is not positive"),
    ],
)
def test_a_wrong_argument_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--shifts 0,1 --step 1", "--step goes with --domains"),
        ("--any-shifts --certificate c", "--certificate goes with --shifts"),
        ("--shifts 0,1 --pin A", "--pin 'A': expected NAME=VALUE"),
        ("--shifts 0,1 --pin A=0 --pin A=1", "--pin 'A=1': expected NAME=VALUE, once for each"),
    ],
)
def test_a_wrong_option_is_named(run, options, cause):
    code, _, errors = run("skew", EXAMPLES / "pipeline.bench", *options.split())
    assert code == 2 and cause in errors


def test_a_period_that_is_met_has_no_certificate(run, here):
    words = ["--shifts", "0", "--period", "6", "--certificate", "c"]
    code, _, errors = run("skew", EXAMPLES / "pipeline.bench", *words)
    assert code == 0 and "so c is not written" in errors and not (here / "c").exists()


@pytest.mark.parametrize(
    ("options", "code", "headline"),
    [
        ([], 0, "best period before the timeout: 6 (lower bound 4, gap 2)"),
        (["--period", "5"], 3, "timeout: no schedule was found, and none was ruled out"),
    ],
)
def test_the_command_says_what_a_timeout_leaves_open(run, monkeypatch, options, code, headline):
    clock = SimpleNamespace(monotonic=iter(range(0, 10**6, 100)).__next__)
    monkeypatch.setattr("fishburn.solvers.clock.searches.domains.time", clock)
    said = run("skew", EXAMPLES / "pipeline.bench", "--domains", "3", *options)
    assert said[0] == code and said[1].startswith(headline)
