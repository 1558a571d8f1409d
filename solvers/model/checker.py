"""Verifying a certificate. This code shares no logic with any solver.

It works with the system's exact bounds, and not with the rounded bounds that the solvers use.

Why a replay is a proof: no solution lies above the top values, and a step only removes values of
`x` that break `x - y <= b` for every remaining value of `y`. So no solution ever lies above the
replayed assignment. If an unknown runs out of values, there is no solution. If the final assignment
satisfies every constraint, it is the greatest solution.

Why a cycle is a proof: its differences `x - y` add up to 0, so bounds that add up to less than 0
cannot all hold. If the values of `x` lie multiples of `g` apart, and so do those of `y`, then
`x - y` can only change in steps of `g`, and its bound may be rounded down to such a step.
"""

import math
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from .certificate import CLAIMS, DIRECTIONS, KINDS, Certificate
from .columns import Columns
from .errors import InputError, counted, excerpt, shown
from .numbers.exact import Number, exact, show, show_briefly
from .numbers.rationals import Array, peak
from .result import Result
from .solution import Solution
from .system import System, columns_of, system_of

# How many constraints `first_violated` checks at once, which limits the memory that it needs.
_BLOCK = 2**20


@dataclass(frozen=True)
class Verdict:
    """What `check` says about a certificate. As a bool, it is the same as `ok`.

    Attributes:
        ok: Whether the certificate holds.
        message: A sentence that says what was verified, or what is wrong.
        step: The step that fails, counted from 1, or None if the certificate holds. A fault in the
            conclusion is reported at the last step, and a claim that is not known at step 0.

    >>> bool(Verdict(False, "the replay ends too soon", 3))
    False
    """

    ok: bool
    message: str
    step: int | None = None

    def __bool__(self) -> bool:
        return self.ok


def check(system: System, certificate: Certificate | Result) -> Verdict:
    """Verify a proof of an answer, with code that shares no logic with any solver.

    Args:
        system: The system that the proof is about.
        certificate: A `Certificate`, or a `Result` from `solve(..., certificate=True)`.

    Returns:
        A `Verdict`, which is true if the proof holds. A wrong proof raises no error.

    Raises:
        InputError: An argument has the wrong type, a claimed value is not a number, or the result
            has no certificate. The results of `minimize` never have one.

    >>> from fishburn.solvers import solve
    >>> system = System([("x", "y", -1)], values=[0, 2, 5])
    >>> check(system, solve(system, certificate=True)).ok
    True
    """
    if isinstance(certificate, Result):
        result, proof = certificate, certificate.certificate
        if proof is None:
            raise InputError(
                "the result has no certificate: solve(system, certificate=True) gives one with the "
                "default solver, and minimize never does"
            )
        certificate = Certificate(
            result.status, proof.steps, result.solution, proof.goal, proof.kind
        )
    if not isinstance(certificate, Certificate):
        raise InputError(f"{excerpt(certificate)} is not a certificate")
    claim, columns = certificate, columns_of(system)
    if claim.status not in CLAIMS or claim.goal not in DIRECTIONS or claim.kind not in KINDS:
        return _reject(0, f"no such claim: {excerpt((claim.status, claim.goal, claim.kind))}")
    steps = claim.steps.tolist() if isinstance(claim.steps, np.ndarray) else list(claim.steps)
    m = columns.m
    for number, e in enumerate(steps, 1):
        if not (type(e) is int or isinstance(e, np.integer)) or not 0 <= e < m:
            return _reject(number, f"the system has no constraint {excerpt(e)}")
    positions = np.array(steps, np.int64)
    if claim.kind != "replay":
        return _check_cycle(columns, claim, positions)
    return _check_replay(columns, claim, positions)


def first_violated(columns: Columns, levels: Array) -> int | None:
    """Return the position of the first constraint that these levels violate, or None."""
    p, q = columns.sets.step.numerator, columns.sets.step.denominator
    num, den = columns.bounds.num, columns.bounds.denominators()
    # A constraint is violated if difference * p / q > num / den. That is tested with the
    # denominators multiplied out, in Python integers if a product might overflow int64.
    largest = max((columns.sets.span + 1) * p * (peak(den) + 1), (columns.bounds.peak + 1) * q)
    kind = np.int64 if largest < 2**62 else object
    levels = levels.astype(kind)
    for start in range(0, columns.m, _BLOCK):
        block = slice(start, start + _BLOCK)
        difference = levels[columns.left[block]] - levels[columns.right[block]]
        broken = difference * p * den[block].astype(kind) > num[block].astype(kind) * q
        if broken.any():
            return start + int(broken.argmax())
    return None


def _check_cycle(columns: Columns, claim: Certificate, steps: Array) -> Verdict:
    if claim.status != "infeasible":
        return _reject(len(steps), "a cycle proves only that a system is infeasible")
    lefts, rights = columns.left[steps].tolist(), columns.right[steps].tolist()
    surplus = Counter(lefts)  # how much more often each unknown is on the left than on the right
    surplus.subtract(rights)
    for number, (x, y) in enumerate(zip(lefts, rights, strict=True), 1):
        if surplus[x] or surplus[y]:
            name = columns.names[x if surplus[x] else y]
            return _reject(number, f"{shown(name)} does not cancel, so the steps are not a cycle")
    bounds, how = columns.bounds.take(steps).tolist(), ""
    if claim.kind == "rounded-cycle":
        bounds, how = _rounded(columns, lefts, rights, bounds), ", rounded down to the values,"
    elif (source := columns.source) and (source.emptying | set(source.strict)) & set(
        steps.tolist()
    ):
        # The cycle uses a line that the file's reader made tighter, such as `x - y < b`.
        how = ", as the values tighten it,"
    total = sum(bounds)
    if total >= 0:
        return _reject(
            len(steps), f"the bounds add up to {show_briefly(total)}, which is not negative"
        )
    return Verdict(True, f"infeasible: the cycle{how} adds up to 0 <= {show_briefly(total)}")


def _rounded(
    columns: Columns, lefts: list[int], rights: list[int], bounds: list[Number]
) -> list[Number]:
    """Return each bound rounded down to a difference that the spacing of its two sets allows."""
    sets = columns.sets

    @cache
    def lattice(set_slice: tuple[int, int, int, int]) -> tuple[int, int]:
        """Return `(a, g)` such that every level of the set is `a` plus a multiple of `g`."""
        low, high = sets.windows(set_slice)
        return int(low[0]), 1 if (low != high).any() else int(np.gcd.reduce(low - low[0]))

    rounded = []
    for x, y, bound in zip(lefts, rights, bounds, strict=True):
        a, g = lattice(sets.slice_of(x))
        b, h = lattice(sets.slice_of(y))
        # Every possible x - y is `offset` plus a multiple of `spacing`.
        offset = (a - b) * sets.step
        spacing = (math.gcd(g, h) or 1) * sets.step
        rounded.append(bound - (bound - offset) % spacing)
    return rounded


def _check_replay(columns: Columns, claim: Certificate, steps: Array) -> Verdict:
    levels, ran_out = _replay(columns, steps, claim.goal == "least")
    if ran_out:
        if claim.status == "infeasible":
            return Verdict(True, f"infeasible: an unknown runs out of values at step {ran_out:,}")
        return _reject(ran_out, f"{columns.describe(steps[ran_out - 1])} leaves no value")
    if claim.status == "infeasible":
        return _reject(len(steps), "the replay ends, and every unknown still has a value")
    if (e := first_violated(columns, levels)) is not None:
        return _reject(len(steps), f"the replay ends with {columns.describe(e)} not satisfied")
    if (difference := _difference(columns, levels, claim)) is not None:
        return _reject(len(steps), difference)
    return Verdict(
        True, f"feasible: the solution is the {claim.goal}, in {counted(len(steps), 'step')}"
    )


def _replay(columns: Columns, steps: Array, upward: bool) -> tuple[Array, int]:
    """Carry out the steps of a replay, raising unknowns in place of lowering them if `upward`.

    Return the final levels and 0. If an unknown runs out of values, return an empty array and the
    number of that step, counted from 1.
    """
    sets = columns.sets
    low, high = sets.low.tolist(), sets.high.tolist()
    first, last, bottom, level = (each.tolist() for each in sets.ends(columns.n))
    moved, other = columns.left[steps].tolist(), columns.right[steps].tolist()
    if upward:  # Negate every level and lower as usual: x - y <= b is (-y) - (-x) <= b.
        end = len(low) - 1
        low, high = [-each for each in reversed(high)], [-each for each in reversed(low)]
        first, last = [end - i for i in last], [end - i for i in first]
        bottom, level = [-each for each in level], [-each for each in bottom]
        moved, other = other, moved
    p, q = sets.step.numerator, sets.step.denominator
    nums, dens = columns.bounds.num[steps].tolist(), columns.bounds.denominators()[steps].tolist()
    for number, (x, y, num, den) in enumerate(zip(moved, other, nums, dens, strict=True), 1):
        # Find the greatest level of x at which x - y <= num / den. Levels are p / q apart.
        ceiling = min(level[x], level[y] + num * q // (den * p))
        if ceiling < bottom[x] or (x == y and num < 0):
            return np.empty(0), number
        level[x] = min(ceiling, high[bisect_right(low, ceiling, first[x], last[x] + 1) - 1])
    return np.array([abs(each) for each in level], sets.low.dtype), 0


def _difference(columns: Columns, levels: Array, claim: Certificate) -> str | None:
    """Say how the claimed solution differs from the replayed one, or return None if it does not."""
    claimed = claim.solution
    if claimed is None:
        return "the certificate claims feasible and gives no solution"
    if (
        isinstance(claimed, Solution)
        and claimed.belongs_to(system_of(columns))
        and np.array_equal(claimed.levels, levels)
    ):
        return None
    given = dict(claimed.items())
    for name, value in zip(columns.names, columns.sets.values(levels).tolist(), strict=True):
        stated = given.pop(name if name in given else str(name), None)  # A file's names are text.
        if stated is None:
            return f"the solution has no value for {shown(name)}"
        if (stated if isinstance(stated, int | Fraction) else exact(stated)) != value:
            return f"the replay ends with {shown(name)} = {show(value)}, not {shown(stated)}"
    if given:
        return f"the solution has {columns.n + len(given):,} unknowns and the system {columns.n:,}"
    return None


def _reject(step: int, cause: str) -> Verdict:
    return Verdict(False, f"step {step}: {cause}", step)
