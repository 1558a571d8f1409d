"""Solvers with a known flaw. Where one would take for ever, it hangs at once."""

from itertools import pairwise

from clocks import hang

from fishburn.solvers import Result, solve


def stack(system, most=3000):
    """Scan the last lowered unknown first, on ranges. That takes exponential time at worst."""
    right = solve(system)
    if right.status == "infeasible":
        return Result("infeasible", work=system.m)
    onward = {x: [] for x in system.unknowns}
    for x, y, bound in system.constraints:
        onward[y].append((x, bound))
    value, waiting, work = dict.fromkeys(onward, 0), list(onward), 0
    while waiting:
        for x, bound in onward[y := waiting.pop()]:
            work += 1
            if value[y] + bound < value[x]:
                value[x] = value[y] + bound
                waiting.append(x)
        if work > most * system.m:
            hang()
    return Result("feasible", right.solution, work=work)


def with_work(system, work):
    result = solve(system)
    result.work = work
    return result


def quadratic(system):
    return with_work(system, (system.n + system.m) ** 2)


def sweeps(system):
    """Count a sweep for each step of a path that is listed backwards."""
    right = solve(system)
    against = sum(a[1] == b[0] for a, b in pairwise(system.constraints))
    return with_work(system, system.m * (1 + against * (right.status == "feasible")))


def walks_cycles(system):
    if system.k > 2**30 and solve(system).status == "infeasible":
        hang()
    return quadratic(system)


def levels_off(system):
    """Its work is at most 2,000 (n + m), and grows quadratically until it gets there."""
    size = system.n + system.m
    return with_work(system, size * min(size, 2000))


def jumps(system):
    size = system.n + system.m
    return with_work(system, size * (100 if size > 1500 else 1))


def recovers(system):
    size = system.n + system.m
    return with_work(system, size * (10_000 if size < 100 else size))


def uncounted(system):
    return solve(system).solution


def declines(system):
    return Result("unsupported")


def wrong_from(system, n):
    return solve(system) if system.n < n else Result("infeasible", work=1)


def wrong_by_name(system):
    """Only the campaign's systems, which family.py makes, have text as names."""
    return Result("feasible", {}, work=1) if str(system.unknowns[0]) >= "a" else solve(system)
