"""Verifies a certificate. Shares no logic with any solver, and takes each bound as given.

Why a replay is a proof: no solution lies above the top values, and a step only removes values of
`x` that break `x - y <= b` for every remaining value of `y`. So no solution ever lies above the
replayed assignment. If an unknown runs out of values there is none; if the assignment satisfies
everything, it is the greatest.

Why a cycle is a proof: its left sides add up to 0. If the values of `x` and those of `y` each lie
multiples of `g` apart, `x - y` can only move in steps of `g`, so its bound may be rounded down.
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
from .numbers.exact import Number, exact, show
from .numbers.rationals import Array, peak
from .result import Result
from .solution import Solution
from .system import System, columns_of, system_of

_BLOCK = 2**20


@dataclass(frozen=True)
class Verdict:
    """What `check` says about a certificate. It is true if the certificate holds.

    Attributes:
        ok: Whether the certificate holds.
        message: A sentence on what was verified, or on what is wrong.
        step: For a certificate that does not hold, the failing step, counted from 1.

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
        A `Verdict`, which is true if the proof holds. A wrong proof is no error.

    Raises:
        InputError: An argument has the wrong type, or the result carries no certificate.

    >>> from fishburn.solvers import solve
    >>> system = System([("x", "y", -1)], values=[0, 2, 5])
    >>> check(system, solve(system, certificate=True)).ok
    True
    """
    if isinstance(certificate, Result):
        result, proof = certificate, certificate.certificate
        if proof is None:
            raise InputError("the result has no certificate: solve with certificate=True")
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
    """The first constraint that the values `origin + step * levels` do not satisfy."""
    p, q = columns.sets.step.numerator, columns.sets.step.denominator
    num, den = columns.bounds.num, columns.bounds.denominators()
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
    surplus = Counter(lefts)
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
        how = ", as the values tighten it,"
    total = sum(bounds)
    if total >= 0:
        return _reject(len(steps), f"the bounds add up to {show(total)}, which is not negative")
    return Verdict(True, f"infeasible: the cycle{how} adds up to 0 <= {show(total)}")


def _rounded(
    columns: Columns, lefts: list[int], rights: list[int], bounds: list[Number]
) -> list[Number]:
    sets = columns.sets

    @cache
    def lattice(part: tuple[int, int, int, int]) -> tuple[int, int]:
        """One level of a set, and a number that divides the distance of every other from it."""
        low, high = sets.windows(part)
        return int(low[0]), 1 if (low != high).any() else int(np.gcd.reduce(low - low[0]))

    rounded = []
    for x, y, bound in zip(lefts, rights, bounds, strict=True):
        (a, g), (b, h) = lattice(sets.part(x)), lattice(sets.part(y))
        rounded.append(bound - (bound - (a - b) * sets.step) % ((math.gcd(g, h) or 1) * sets.step))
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
    """The levels at the end, and the step at which an unknown ran out of values, or 0."""
    sets = columns.sets
    low, high = sets.low.tolist(), sets.high.tolist()
    first, last, bottom, level = (each.tolist() for each in sets.ends(columns.n))
    moved, other = columns.left[steps].tolist(), columns.right[steps].tolist()
    if upward:  # x - y <= b is (-y) - (-x) <= b
        end = len(low) - 1
        low, high = [-each for each in reversed(high)], [-each for each in reversed(low)]
        first, last = [end - i for i in last], [end - i for i in first]
        bottom, level = [-each for each in level], [-each for each in bottom]
        moved, other = other, moved
    p, q = sets.step.numerator, sets.step.denominator
    nums, dens = columns.bounds.num[steps].tolist(), columns.bounds.denominators()[steps].tolist()
    for number, (x, y, num, den) in enumerate(zip(moved, other, nums, dens, strict=True), 1):
        # The greatest whole level at which x - y <= num / den, a level being p / q.
        ceiling = min(level[x], level[y] + num * q // (den * p))
        if ceiling < bottom[x] or (x == y and num < 0):
            return np.empty(0), number
        level[x] = min(ceiling, high[bisect_right(low, ceiling, first[x], last[x] + 1) - 1])
    return np.array([abs(each) for each in level], sets.low.dtype), 0


def _difference(columns: Columns, levels: Array, claim: Certificate) -> str | None:
    """How the claimed solution differs from the replayed one."""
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
        stated = given.get(name, given.get(str(name)))  # files hold every name as text
        if stated is None:
            return f"the solution has no value for {shown(name)}"
        if (stated if isinstance(stated, int | Fraction) else exact(stated)) != value:
            return f"the replay ends with {shown(name)} = {show(value)}, not {shown(stated)}"
    if len(given) != columns.n:
        return f"the solution has {len(given):,} unknowns and the system {columns.n:,}"
    return None


def _reject(step: int, cause: str) -> Verdict:
    return Verdict(False, f"step {step}: {cause}", step)
