"""The table of families, and `generate`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ..solvers import InputError, Status, System
from ..solvers.model import limits
from ..solvers.model.errors import at, excerpt, not_known, warn
from ..solvers.model.numbers.rationals import Array
from ..solvers.plugins.failures import describe
from ..solvers.plugins.importing import load_function
from ..solvers.plugins.naming import Name
from . import (
    adversarial,
    chain,
    clock,
    cycle,
    grid,
    potential,
    random,
    two_register,
    two_value,
    windows,
    worst_case,
)
from .draw import Draw
from .recipe import Draft, Recipe

SPACINGS = ("even", "uneven")
MAX_N, MAX_K, MAX_M = 20_000_000, 10_000_000, 100_000_000


@dataclass(frozen=True)
class Family:
    build: Callable[[Recipe], Draft]
    variants: tuple[str, ...] = ("",)  # the first is the default
    smallest: int = 2
    takes_m: bool = False
    only_k: int | None = None
    never_feasible: tuple[str, ...] = ()
    usual_k: int = 8
    uses_k: bool = True


FAMILIES = {
    "random": Family(random.build, ("sparse", "dense", "threshold"), takes_m=True),
    "chain": Family(chain.build, ("shuffled", "friendly", "reversed")),
    "cycle": Family(
        cycle.build,
        ("zero", "positive", "negative", "gaps", "embedded"),
        never_feasible=("negative", "gaps", "embedded"),
    ),
    "clock": Family(clock.build),
    "two-value": Family(two_value.build, smallest=3, takes_m=True, only_k=2),
    "two-register": Family(two_register.build, smallest=1),
    "grid": Family(grid.build, smallest=4),
    "worst-case": Family(worst_case.build, ("ratchet", "ladder"), smallest=4, takes_m=True),
    "windows": Family(windows.build, ("random", "grid", "path"), smallest=4, usual_k=1000),
    "adversarial": Family(adversarial.build, adversarial.VARIANTS, smallest=6, uses_k=False),
    "potential": Family(potential.build, ("random", "grid", "path"), smallest=4, usual_k=10**6),
}


@dataclass(frozen=True, eq=False)
class Instance:
    """A generated system, with what its construction says about the answer.

    Attributes:
        name: A name that spells out the family and the parameters.
        system: The system.
        status: Whether it is `feasible` or `infeasible`.
        greatest: The greatest solution as an array, or None if the construction does not fix it.

    >>> generate("grid", n=16, feasible=False).name
    'grid-n16-k8-infeasible'
    """

    name: str
    system: System
    status: Status
    greatest: Array | None = field(repr=False)


@dataclass(frozen=True)
class Spec:
    """Everything that determines a generated instance, checked and with defaults filled in.

    A user's generator has its name, with the file's full path, as `maker`, and its further
    parameters as `more`. Its `family` is the name that tables show.
    """

    family: str
    variant: str
    n: int
    m: int | None
    k: int
    feasible: bool
    spacing: str
    seed: int
    maker: str | None = None
    more: tuple[tuple[str, Any], ...] = ()

    @staticmethod
    def of_maker(
        family: str, maker: str, n: int = 100, k: int = 8, seed: int = 0, **more: Any
    ) -> "Spec":
        """`maker(n, k, seed)` returns the system. Any other parameter is passed by its name."""
        sizes = {"n": n, "k": k, "seed": seed, "m": more.get("m", 0)}
        n, k, seed, m = (_count(name, size, 0, 2**63 - 1) for name, size in sizes.items())
        return Spec(family, "", n, m or None, k, True, "even", seed, maker, tuple(more.items()))

    @staticmethod
    def of(
        family: str,
        n: int = 100,
        k: int | None = None,
        seed: int = 0,
        *,
        m: int | None = None,
        variant: str | None = None,
        feasible: bool | None = None,
        spacing: str = "even",
    ) -> "Spec":
        if not isinstance(family, str) or family not in FAMILIES:
            raise not_known("family", family, FAMILIES)
        kind = FAMILIES[family]
        with at(family):
            variant = variant or kind.variants[0]
            if variant not in kind.variants:
                raise not_known("variant", variant, [v or "none" for v in kind.variants])
            if spacing not in SPACINGS:
                raise not_known("spacing", spacing, SPACINGS)
            if feasible not in (None, True, False):
                raise InputError(f"feasible must be true or false, not {excerpt(feasible)}")
            if feasible and variant in kind.never_feasible:
                raise InputError(f"the {variant} variant is never feasible")
            if m is not None and not kind.takes_m:
                raise InputError("m follows from n, and cannot be set")
            most = 200_000 if variant == "dense" and m is None else MAX_N
            k = _count("k", (kind.only_k or kind.usual_k) if k is None else k, 2, MAX_K)
            if family == "windows":  # every unknown has windows of its own
                most = limits.WINDOWS // min(windows.WINDOWS, k)
            least = {"embedded": 6, "ladder": k + 3}.get(variant, kind.smallest)
            n = _count("n", n, least, most)
            m = None if m is None else _count("m", m, 1, MAX_M)
            seed = _count("seed", seed, 0, 2**63 - 1)
        if kind.only_k and k != kind.only_k:
            warn(f"{family} always has k = {kind.only_k}, so k = {k} is ignored")
        feasible = variant not in kind.never_feasible if feasible is None else bool(feasible)
        return Spec(family, variant, n, m, kind.only_k or k, feasible, spacing, seed)

    def name(self, without: tuple[str, ...] = ()) -> str:
        sizes = {"n": self.n, "m": self.m, "k": self.k}
        words = [
            self.family,
            self.variant,
            *(f"{key}={value}" for key, value in self.more if key != "m"),
            *(f"{key}{size}" for key, size in sizes.items() if size and key not in without),
            "" if self.feasible else "infeasible",
            "" if self.spacing == "even" else self.spacing,
            f"s{self.seed}" if self.seed and "seed" not in without else "",
        ]
        return "-".join(filter(None, words))

    def series(self, axis: str) -> str:
        """Name the instances that differ from this one only in their seed and along `axis`."""
        unused = () if self.maker or FAMILIES[self.family].uses_k else ("k",)
        return self.name(without=(axis, "seed", *unused))

    def build(self) -> Instance | System:
        if self.maker is None:
            return self.build_ours()
        with at(f"generator {self.family}"):
            make = load_function(Name.parse(self.maker))
            try:
                made = make(self.n, self.k, self.seed, **dict(self.more))
            except (Exception, SystemExit) as error:
                raise InputError(f"making {self.name()} failed: {describe(error)}") from None
            if not isinstance(made, System | Instance):
                raise InputError(f"it returned {excerpt(made)}, and not a System")
        return made

    def build_ours(self) -> Instance:
        draw = Draw(self.seed)
        gaps = np.ones(self.k - 1, np.int64)
        if self.spacing == "uneven":
            gaps = 2 + draw.below(8, self.k - 1)
            gaps[:2] = (2, 3)[: self.k - 1]  # so that no common step makes the set even
        values = np.concatenate([[0], np.cumsum(gaps)])
        recipe = Recipe(self.n, self.m, self.variant, self.feasible, values, draw)
        draft = FAMILIES[self.family].build(recipe)
        system = System.from_arrays(*draft[:5], draft.value_sets, windows=draft.windows)
        if self.feasible:
            return Instance(self.name(), system, Status.FEASIBLE, draft.greatest)
        return Instance(self.name(), system, Status.INFEASIBLE, None)


def generate(
    family: str,
    n: int = 100,
    k: int | None = None,
    seed: int = 0,
    *,
    m: int | None = None,
    variant: str | None = None,
    feasible: bool | None = None,
    spacing: Literal["even", "uneven"] = "even",
) -> Instance:
    """Generate a system of one of the families in docs/solvers.md. It is the same on every machine.

    Args:
        family: The family's name, such as `"random"`, `"chain"` or `"clock"`.
        n: The number of unknowns, 100 by default.
        k: The number of values in a set. The default is 8 for most families.
        seed: Another seed gives another system of the same kind. The default is 0.
        m: The number of constraints, for the families in which it does not follow from `n`.
        variant: One of the family's variants, by default its first.
        feasible: Whether the system has a solution. By default it has, if the variant can.
        spacing: `"even"` values, the default, or `"uneven"` ones, which have gaps.

    Returns:
        An `Instance`, whose `system` is what solvers take.

    Raises:
        InputError: The family or the variant is not known, or a size is out of its range.

    >>> generate("chain", n=4, k=4, variant="friendly").greatest
    array([3, 2, 1, 0])
    """
    spec = Spec.of(family, n, k, seed, m=m, variant=variant, feasible=feasible, spacing=spacing)
    return spec.build_ours()


def _count(name: str, value: object, least: int, most: int) -> int:
    whole = isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())
    if not whole or isinstance(value, bool) or not least <= value <= most:  # type: ignore[operator]
        raise InputError(
            f"{name} must be a whole number from {least} to {most:,}, not {excerpt(value)}"
        )
    return int(value)  # type: ignore[arg-type]
