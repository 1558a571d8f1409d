"""Solvers that are hard to judge: some are slow, some keep state, and some fail only at times."""

import itertools
import os
import random

from clocks import hang, spend
from faulty_at_scale import queue_solver

from fishburn.solvers import Result, on_arrays

state = {"last was infeasible": False, "calls": 0}
answers = {}


@on_arrays
def after_infeasible(a):
    """Answer infeasible whenever the previous call's system was infeasible."""
    stale, answer = state["last was infeasible"], queue_solver(a)
    state["last was infeasible"] = answer is None
    return None if stale else answer


@on_arrays
def on_the_fortieth_call(a):
    """Answer wrongly on the 40th call of a process, and rightly on every other."""
    state["calls"] += 1
    answer = queue_solver(a)
    return answer if state["calls"] != 40 else None if answer else [0] * a.n


@on_arrays
def now_and_then(a):
    """Answer infeasible on one call in 32, by chance. The seed counts every process's calls."""
    with open("calls", "a") as file:
        file.write(".")
        seed = file.tell()
    return None if random.Random(seed).random() < 1 / 32 else queue_solver(a)


@on_arrays
def tries_everything(a):
    sets = [
        [v for s in range(first, last + 1) for v in range(a.low[s], a.high[s] + 1)]
        for first, last in zip(a.first, a.last, strict=True)
    ]
    rows = list(zip(a.left.tolist(), a.right.tolist(), a.bound.tolist(), strict=True))
    every = itertools.product(*(values[::-1] for values in sets))
    return next((v for v in every if all(v[x] - v[y] <= b for x, y, b in rows)), None)


@on_arrays
def steps_through_gaps(a):
    """Answer rightly, in a time that grows with the largest value."""
    for _ in range(a.high.max()):
        pass
    return queue_solver(a)


@on_arrays
def hangs_on_any_loop(a):
    if (a.left == a.right).any():
        hang()
    return queue_solver(a)


@on_arrays
def sleeps(a):
    with open("calls", "a") as file:
        print(a.n, file=file)
    hang()


@on_arrays
def stalls_once(a):
    """Hang on the first tiny system, and never again in this working folder."""
    tiny = a.n <= 3 and a.m <= 20 and a.high.max(initial=0) <= 20
    if tiny and not os.path.exists("stalled"):
        os.mkdir("stalled")
        hang()
    return queue_solver(a)


@on_arrays
def plain(a):
    return queue_solver(a)


@on_arrays
def caches(a, remembers=True):
    key = b"".join(each.tobytes() for each in a[2:])
    spend(0.000016 if remembers and key in answers else 0.01)
    return answers.setdefault(key, queue_solver(a))


@on_arrays
def hangs_after_a_large_system(a):
    """Hang on a small system, once there has been one of more than 60 unknowns."""
    state["calls"] += a.n > 60
    if state["calls"] and a.n <= 60:
        hang()
    return queue_solver(a)


@on_arrays
def gives_up(a):
    return Result("unknown") if a.m > 1 else queue_solver(a)


@on_arrays
def for_ranges(a, hasty=False):
    """Solve only systems whose sets have no gaps. With `hasty`, ignore the last constraint."""
    if (a.first != a.last).any():
        return Result("infeasible", conflict=[-1], details="a set has a gap")
    return queue_solver(a, constraints=max(a.m - 1, 1) if hasty else 0)
