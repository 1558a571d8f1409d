"""Solvers that are each broken in one subtle way, and two that are unusual but right.

faults.md lists each fault and what exposes it.
"""

import math
import os
import signal
from bisect import bisect_left, bisect_right
from collections import deque
from fractions import Fraction

from clocks import hang

from fishburn.solvers import Result, System


def algorithm_2(
    system, *, starts=None, requeue=True, newest_first=False, search=bisect_right, add=None
):
    """Solve by the paper's worklist algorithm, which is right with the default arguments.

    Each argument replaces one step. `starts` decides, from whether a constraint is violated, if its
    left side is queued at the start. Without `requeue`, an unknown is queued only once.
    `newest_first` makes the queue a stack. `search` counts the values of a set that are low enough,
    and `add` adds a value and a bound.
    """
    add = add or (lambda value, bound: value + bound)
    value = {x: system.values_of(x)[-1] for x in system.unknowns}

    def violated(x, y, b):
        return value[x] > add(value[y], b)

    starts = starts or (lambda is_violated: is_violated)
    queue = deque(dict.fromkeys(c[0] for c in system.constraints if starts(violated(*c))))
    seen = set(queue)
    while queue:
        i = queue.pop() if newest_first else queue.popleft()
        ceiling = min(add(value[y], b) for x, y, b in system.constraints if x == i)
        if value[i] > ceiling:
            if not (fitting := search(system.values_of(i), ceiling)):
                return None
            value[i] = system.values_of(i)[fitting - 1]
            for x, y, b in system.constraints:
                if y == i and violated(x, y, b) and x not in queue and (requeue or x not in seen):
                    queue.append(x)
                    seen.add(x)
    return value


def rewritten(system, constraints=None, sets=None):
    """Solve the system correctly, but with its constraints or its sets replaced."""
    sets = sets or {x: system.values_of(x) for x in system.unknowns}
    return algorithm_2(
        System(system.constraints if constraints is None else constraints, value_sets=sets)
    )


def papers_typo(system):
    return algorithm_2(system, starts=lambda is_violated: not is_violated)


def missed_requeue(system):
    return algorithm_2(system, requeue=False)


def strict_comparison(system):
    return algorithm_2(system, search=bisect_left)


def not_greatest(system):
    mirror = {x: [-v for v in system.values_of(x)] for x in system.unknowns}
    found = rewritten(system, [(y, x, b) for x, y, b in system.constraints], mirror)
    return found and {x: -v for x, v in found.items()}


def floats(system):
    return algorithm_2(system, add=lambda value, bound: Fraction(float(value) + float(bound)))


def wrap_around(system):
    if any(abs(v) >= 2**63 for x in system.unknowns for v in system.values_of(x)):
        return Result("unsupported")
    return algorithm_2(system, add=lambda value, bound: (value + bound + 2**63) % 2**64 - 2**63)


def tolerance(system):
    return algorithm_2(system, add=lambda value, bound: value + bound + Fraction(1, 10**9))


def rounds_toward_zero(system):
    scale = math.lcm(*(v.denominator for x in system.unknowns for v in system.values_of(x)))
    return rewritten(
        system, [(x, y, Fraction(int(b * scale), scale)) for x, y, b in system.constraints]
    )


def last_parallel_wins(system):
    return rewritten(system, list({c[:2]: c for c in system.constraints}.values()))


def skips_self_loops(system):
    return rewritten(system, [c for c in system.constraints if c[0] != c[1]])


def skips_zero_bounds(system):
    return rewritten(system, [c for c in system.constraints if c[2]])


def one_set_for_all(system):
    return rewritten(
        system, sets=dict.fromkeys(system.unknowns, system.values_of(system.unknowns[0]))
    )


def drops_free_unknowns(system):
    found, used = algorithm_2(system), {x for c in system.constraints for x in c[:2]}
    return found and {x: v for x, v in found.items() if x in used}


def sweeps(system, count, into_set=True):
    """Return the values after `count` sweeps. Without `into_set`, a value may land in a gap."""
    value = {x: system.values_of(x)[-1] for x in system.unknowns}
    for _ in range(count):
        for x, y, b in system.constraints:
            if value[x] > value[y] + b:
                if not (fitting := bisect_right(system.values_of(x), value[y] + b)):
                    return None
                value[x] = system.values_of(x)[fitting - 1] if into_set else value[y] + b
    return value


def three_sweeps(system):
    return sweeps(system, 3)


def stops_like_bellman_ford(system):
    found = sweeps(system, system.n + 1)
    return found if found == sweeps(system, system.n + 2) else None


def byte_positions(system):
    return rewritten(system, sets={x: system.values_of(x)[:128] for x in system.unknowns})


def wraps_bounds(system):
    if any(abs(v) > 2**20 for x in system.unknowns for v in system.values_of(x)):
        return Result("unsupported")
    return rewritten(
        system, [(x, y, (b + 2**63) % 2**64 - 2**63) for x, y, b in system.constraints]
    )


def largest_denominator(system):
    scale = max(v.denominator for x in system.unknowns for v in system.values_of(x))
    return rewritten(
        system, [(x, y, Fraction(b * scale // 1, scale)) for x, y, b in system.constraints]
    )


def ignores_gaps(system):
    return algorithm_2(system) and sweeps(system, system.n, into_set=False)


def false_conflict(system):
    return algorithm_2(system) or Result("infeasible", conflict=[0])


def raises_when_infeasible(system):
    return dict(algorithm_2(system))


def segfaults(system):
    return algorithm_2(system) or os.kill(os.getpid(), signal.SIGSEGV)


def hangs_on_self_loops(system):
    if any(x == y and b < 0 for x, y, b in system.constraints):
        hang()
    return algorithm_2(system)


def harmless_stack(system):
    return algorithm_2(system, newest_first=True)


def harmless_chatter(system):
    print("solving", system)
    found = algorithm_2(system)
    if found is None:
        return Result("infeasible", conflict=range(system.m))
    return Result("feasible", {x: str(found[x]) for x in reversed(found)}, work=1)
