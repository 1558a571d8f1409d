import itertools
import random

import pytest

from fishburn.solvers import InputWarning
from fishburn.solvers.clock import Circuit, schedule_any, schedule_domains, schedule_shifts
from fishburn.solvers.model import limits


def meets(circuit, period, shift):
    return all(high - period <= shift[v] - shift[u] <= low for u, v, low, high in circuit.pairs)


def test_no_schedule_at_the_period_is_nearer_zero():
    draw, moved = random.Random(1), 0
    for _ in range(150):
        pairs = [
            (*draw.choices("abcd", k=2), low := draw.randint(0, 5), low + draw.randint(0, 6))
            for _ in range(5)
        ]
        circuit, shifts = Circuit(pairs), draw.sample(range(-3, 4), draw.randint(2, 5))
        found = schedule_shifts(circuit, shifts)
        names = list(found.schedule)
        assert meets(circuit, found.period, found.schedule)
        assert sum(map(abs, found.schedule.values())) == min(
            sum(map(abs, each))
            for each in itertools.product(shifts, repeat=len(names))
            if meets(circuit, found.period, dict(zip(names, each, strict=True)))
        )
        moved += found.moved
    assert moved > 100


def test_nothing_moves_that_need_not(run, here):
    (here / "t.csv").write_text("launch,capture,min_delay,max_delay\na,b,1,2\nb,a,1,2\n")
    out = run("skew", "t.csv", "--shifts=-0.2,0,0.2")[1]
    assert "registers moved: 0 of 2" in out and "-" not in out.split("paths")[0]
    circuit = Circuit([("a", "b", 1, 2), ("b", "a", 1, 2)])
    assert schedule_any(circuit).moved == schedule_domains(circuit, 2).moved == 0


def test_a_period_above_that_of_zero_skew_is_no_negative_gain(run, here):
    (here / "t.csv").write_text("launch,capture,min_delay,max_delay\na,b,1,2\n")
    assert "gain of -" not in run("skew", "t.csv", "--shifts", "0,1", "--period", "5")[1]


def test_past_the_limit_of_the_cut_it_warns_and_still_meets_the_period(monkeypatch):
    monkeypatch.setattr(limits, "ARCS", 10)
    circuit = Circuit([("a", "b", 9, 9), ("b", "a", 1, 1)])
    with pytest.warns(InputWarning, match="may have shifts nearer zero"):
        found = schedule_shifts(circuit, "-5..5")
    assert found.period == 5 and meets(circuit, 5, found.schedule)
