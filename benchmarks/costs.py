"""Time `minimize` beside SciPy's HiGHS, on projects and routes with soft deadlines.

Both get the same plan as arrays or lists, and each time includes building the model. HiGHS solves a
linear program, with a binary variable for each window of an unknown that has several.
"""

import sys
import time
from typing import NamedTuple

import numpy as np
from measure import medians, met, show
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from fishburn.harness.reports.number_text import duration
from fishburn.solvers import System, minimize

DAY_IN_SECONDS, WEEK_IN_MINUTES = 86_400, 10_080
LAYERS, STOPS, WINDOWS = 10, 20, 7


class Plan(NamedTuple):
    constraints: list[tuple[int, int, int]]
    windows: list[list[tuple[int, int]]]  # for each unknown
    weights: list[int]
    deadlines: list[tuple[int, None, int, int]]


def finish(draw: np.random.Generator, horizon: int, share: float, *parts: list) -> Plan:
    """Give a share of the unknowns seven windows, and the others the whole horizon."""
    constraints, weights, deadlines = parts
    period, windows = horizon // WINDOWS, []
    for _ in weights:
        opens, length = (int(period * draw.uniform(*ends)) for ends in ((0, 0.4), (0.3, 0.6)))
        several = [(i * period + opens, i * period + opens + length) for i in range(WINDOWS)]
        windows.append(several if draw.random() < share else [(0, horizon)])
    return Plan(constraints, windows, weights, deadlines)


def project(tasks: int, horizon: int, share: float = 0, seed: int = 0) -> Plan:
    """Each task follows three of the layer before. Most gain by starting late, until due."""
    draw, width = np.random.default_rng(seed), tasks // LAYERS
    lengths = (draw.uniform(0.005, 0.04, tasks) * horizon).astype(int).tolist()
    constraints = [
        (before, task, -lengths[before])
        for task in range(width, tasks)
        for before in (draw.choice(width, 3, replace=False) + (task // width - 1) * width).tolist()
    ]
    due = (np.arange(tasks) // width + draw.uniform(0, 2, tasks)) * horizon / (LAYERS + 2)
    deadlines = [(i, None, int(due[i]), int(draw.integers(1, 10))) for i in range(tasks)]
    return finish(
        draw, horizon, share, constraints, draw.integers(-3, 2, tasks).tolist(), deadlines
    )


def routes(count: int, horizon: int, share: float = 0, seed: int = 0) -> Plan:
    """Each route costs its duration, and each stop has a soft deadline."""
    draw, n = np.random.default_rng(seed), count * STOPS
    legs = (draw.uniform(0.005, 0.03, n) * horizon).astype(int).tolist()
    constraints = [(i - 1, i, -legs[i]) for i in range(n) if i % STOPS]
    weights = [-5, *[0] * (STOPS - 2), 5] * count
    due = (np.arange(n) % STOPS + draw.uniform(0, 8, n)) * horizon / (STOPS + 10)
    deadlines = [(i, None, int(due[i]), int(draw.integers(1, 4))) for i in range(n)]
    return finish(draw, horizon, share, constraints, weights, deadlines)


def ours(plan: Plan, timeout: float | None = None) -> tuple[float, float]:
    """Return the best cost found, and a lower bound."""
    start = np.cumsum([0, *map(len, plan.windows)])
    low, high = np.array([window for each in plan.windows for window in each]).T
    columns = np.array(plan.constraints).T
    system = System.from_arrays(len(plan.weights), *columns, windows=(start, low, high))
    result = minimize(system, plan.weights, plan.deadlines, timeout=timeout)
    return result.objective, result.lower_bound


def highs(plan: Plan, timeout: float | None = None) -> tuple[float, float]:
    n = len(plan.weights)
    costs = [*plan.weights, *(row[3] for row in plan.deadlines)]
    lowest = [each[0][0] for each in plan.windows] + [0] * len(plan.deadlines)
    highest = [each[-1][1] for each in plan.windows] + [np.inf] * len(plan.deadlines)
    rows = [([(x, 1), (y, -1)], bound) for x, y, bound in plan.constraints]
    rows += [([(x, 1), (n + i, -1)], due) for i, (x, _, due, _) in enumerate(plan.deadlines)]
    continuous = len(costs)
    for x, windows in enumerate(plan.windows):
        # Binary `j` says that the unknown is past gap `j`. This form is the convex hull of the set.
        past = range(len(costs), len(costs) + len(windows) - 1)
        if past:
            opens, closes = (np.diff(ends).tolist() for ends in zip(*windows, strict=True))
            rows.append(([(x, -1), *zip(past, opens, strict=True)], -windows[0][0]))
            rows.append(([(x, 1), *zip(past, np.negative(closes), strict=True)], windows[0][1]))
            rows += [([(j + 1, 1), (j, -1)], 0) for j in past[:-1]]
            costs += [0] * len(past)
    binaries = len(costs) - continuous
    cells = np.array([(i, j, a) for i, (terms, _) in enumerate(rows) for j, a in terms])
    matrix = coo_array((cells[:, 2], (cells[:, 0], cells[:, 1])), (len(rows), len(costs)))
    found = milp(
        costs,
        constraints=LinearConstraint(matrix, ub=[bound for _, bound in rows]),
        integrality=[0] * continuous + [1] * binaries,
        bounds=Bounds(lowest + [0] * binaries, highest + [1] * binaries),
        options={"mip_rel_gap": 0, "time_limit": timeout or np.inf},
    )
    return found.fun, found.mip_dual_bound if binaries else found.fun


def race(name: str, plan: Plan, target: float | None) -> list[str]:
    answers = {}
    calls = [lambda f=f: answers.update({f: f(plan, timeout=60)}) for f in (ours, highs)]
    own, peer = medians(*calls, repeats=3)
    assert answers[ours][0] == answers[ours][1] and abs(answers[ours][0] - answers[highs][0]) < 0.5
    goal = [f"{target:g}x", met(peer >= target * own)] if target else ["-", "-"]
    return [name, duration(own), duration(peer), f"{peer / own:.2f}x", *goal]


def main() -> None:
    rows = [
        race("Project of 1,000", project(1000, DAY_IN_SECONDS), None),
        race("Project of 10,000", project(10_000, DAY_IN_SECONDS), 2),
        race("500 routes", routes(500, DAY_IN_SECONDS), 2),
    ]
    for seed in range(3):
        rows.append(
            race(f"Project of 100, windows, seed {seed}", project(100, 86_400, 0.3, seed), 1)
        )
        rows.append(race(f"50 routes, windows, seed {seed}", routes(50, 86_400, 0.3, seed), 1))
    show(["Plan", "minimize", "HiGHS", "Lead", "Target", "Met"], rows)

    plans = [project(10_000, DAY_IN_SECONDS * finer) for finer in (1, 1000)]
    coarse, fine = medians(*(lambda plan=plan: ours(plan) for plan in plans))
    print(f"A unit 1,000 times finer takes {fine / coarse:.2f} times as long (target: 2).\n")
    print(f"50,000 wishes for a value in a gap take {duration(*medians(wishes, repeats=3))}.\n")
    large()


def wishes(n: int = 50_000) -> None:
    """Solve a plan of independent unknowns, each of which would like a value in its set's gap."""
    wished = np.random.default_rng(0).integers(401, 600, n).tolist()
    soft = [row for x, v in enumerate(wished) for row in [(x, None, v, 1), (None, x, -v, 1)]]
    result = minimize(System([], "0..400, 600..1000", unknowns=range(n)), soft=soft)
    assert result.objective == sum(min(v - 400, 600 - v) for v in wished)


def large() -> None:
    rows = []
    for seed in range(3):
        for name, method in {"minimize": ours, "HiGHS": highs}.items():
            started = time.perf_counter()
            cost, bound = method(project(1000, WEEK_IN_MINUTES, 0.3, seed), timeout=10)
            figures = f"{cost:,.0f}", f"{bound:,.0f}", f"{(cost - bound) / abs(cost):.3%}"
            rows.append([str(seed), name, duration(time.perf_counter() - started), *figures])
    show(["Project of 1,000 with windows, seed", "Method", "Time", "Best", "Bound", "Gap"], rows)


if __name__ == "__main__":
    large() if sys.argv[1:] == ["large"] else main()
