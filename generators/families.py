"""The table of families, the checking of their parameters, and the public function `generate`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ..solvers import InputError, Status, System
from ..solvers.model import limits
from ..solvers.model.errors import at, excerpt, not_known, warn
from ..solvers.model.numbers.rationals import Array
from ..solvers.plugins.failures import describe_exception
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
    """A family's `build` function, and the parameters that it accepts."""

    build: Callable[[Recipe], Draft]
    variants: tuple[str, ...] = ("",)  # the first is the default
    min_n: int = 2
    takes_m: bool = False  # whether the user may choose the number of constraints
    fixed_k: int | None = None  # the only k that the family has, if it has only one
    never_feasible: tuple[str, ...] = ()  # the variants that are always infeasible
    default_k: int = 8
    uses_k: bool = True  # False if the values follow from n


FAMILIES = {
    "random": Family(random.build, ("sparse", "dense", "threshold"), takes_m=True),
    "chain": Family(chain.build, ("shuffled", "friendly", "reversed")),
    "cycle": Family(
        cycle.build,
        ("zero", "positive", "negative", "gaps", "embedded"),
        never_feasible=("negative", "gaps", "embedded"),
    ),
    "clock": Family(clock.build),
    "two-value": Family(two_value.build, min_n=3, takes_m=True, fixed_k=2),
    "two-register": Family(two_register.build, min_n=1),
    "grid": Family(grid.build, min_n=4),
    "worst-case": Family(worst_case.build, ("ratchet", "ladder"), min_n=4, takes_m=True),
    "windows": Family(windows.build, ("random", "grid", "path"), min_n=4, default_k=1000),
    "adversarial": Family(adversarial.build, adversarial.VARIANTS, min_n=6, uses_k=False),
    "potential": Family(potential.build, ("random", "grid", "path"), min_n=4, default_k=10**6),
}


@dataclass(frozen=True, eq=False)
class Instance:
    """A generated system, together with the answer that is known from its construction.

    Attributes:
        name: A name made of the family and the parameters, as tables show it.
        system: The system, which is what solvers take.
        status: `feasible` or `infeasible`.
        greatest: The greatest solution, as an array in the order of the unknowns. It is None if
            the system is infeasible, or if the construction does not determine the solution.

    >>> instance = generate("grid", n=16, feasible=False)
    >>> instance.name, instance.system.n, instance.status == "infeasible"
    ('grid-n16-k8-infeasible', 16, True)
    """

    name: str
    system: System
    status: Status
    greatest: Array | None = field(repr=False)


@dataclass(frozen=True)
class Spec:
    """The parameters that determine a generated instance, checked and with defaults filled in.

    For a user's own family, `generator` names its function as `FILE.py:FUNCTION`, with the file's
    full path, or as `MODULE:FUNCTION`. `extra_parameters` holds its keyword arguments, and `family`
    is the name that tables show. For a built-in family, `generator` is None.
    """

    family: str
    variant: str
    n: int
    m: int | None
    k: int
    feasible: bool
    spacing: str
    seed: int
    generator: str | None = None
    extra_parameters: tuple[tuple[str, Any], ...] = ()

    @staticmethod
    def of_user_generator(
        family: str,
        generator: str,
        n: int = 100,
        k: int = 8,
        seed: int = 0,
        **extra_parameters: Any,
    ) -> "Spec":
        """Check the parameters for a user's generator, and return their `Spec`.

        The generator will be called as `generator(n, k, seed, **extra_parameters)`.
        """
        sizes = {"n": n, "k": k, "seed": seed, "m": extra_parameters.get("m", 0)}
        n, k, seed, m = (_whole_number(name, size, 0, 2**63 - 1) for name, size in sizes.items())
        return Spec(
            family,
            "",
            n,
            m or None,
            k,
            True,
            "even",
            seed,
            generator,
            tuple(extra_parameters.items()),
        )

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
        """Check the parameters for a built-in family, which are those of `generate`."""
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
                raise InputError("m cannot be set, since this family derives it from n")
            most = 200_000 if variant == "dense" and m is None else MAX_N
            k = _whole_number("k", (kind.fixed_k or kind.default_k) if k is None else k, 2, MAX_K)
            if family == "windows":  # every unknown has windows of its own
                most = limits.WINDOWS // min(windows.WINDOWS_PER_UNKNOWN, k)
            least = {"cycle embedded": 6, "worst-case ladder": k + 3}.get(
                f"{family} {variant}", kind.min_n
            )
            n = _whole_number("n", n, least, most)
            m = None if m is None else _whole_number("m", m, 1, MAX_M)
            seed = _whole_number("seed", seed, 0, 2**63 - 1)
        if kind.fixed_k and k != kind.fixed_k:
            warn(f"{family} always has k = {kind.fixed_k}, so k = {k} is ignored")
        feasible = variant not in kind.never_feasible if feasible is None else bool(feasible)
        return Spec(family, variant, n, m, kind.fixed_k or k, feasible, spacing, seed)

    def name(self, without: tuple[str, ...] = ()) -> str:
        """Return the instance's name, such as `random-sparse-n100-k8-s3`.

        `without` lists the parameters to leave out, from among `n`, `m`, `k` and `seed`.
        """
        sizes = {"n": self.n, "m": self.m, "k": self.k}
        words = [
            self.family,
            self.variant,
            *(f"{key}={value}" for key, value in self.extra_parameters if key != "m"),
            *(f"{key}{size}" for key, size in sizes.items() if size and key not in without),
            "" if self.feasible else "infeasible",
            "" if self.spacing == "even" else self.spacing,
            f"s{self.seed}" if self.seed and "seed" not in without else "",
        ]
        return "-".join(filter(None, words))

    def series(self, axis: str) -> str:
        """Return the name of this instance's series.

        The instances of a series differ only in seed and in the size `axis`: `n`, `m` or `k`.
        """
        unused = () if self.generator or FAMILIES[self.family].uses_k else ("k",)
        return self.name(without=(axis, "seed", *unused))

    def build(self) -> Instance | System:
        """Generate the instance. A user's generator may return a bare `System` instead."""
        if self.generator is None:
            return self.build_from_family()
        with at(f"generator {self.family}"):
            make = load_function(Name.parse(self.generator))
            try:
                made = make(self.n, self.k, self.seed, **dict(self.extra_parameters))
            except (Exception, SystemExit) as error:
                raise InputError(
                    f"making {self.name()} failed: {describe_exception(error)}"
                ) from None
            if not isinstance(made, System | Instance):
                raise InputError(f"it returned {excerpt(made)} instead of a System")
        return made

    def build_from_family(self) -> Instance:
        draw = Draw(self.seed)
        gaps = np.ones(self.k - 1, np.int64)
        if self.spacing == "uneven":
            gaps = 2 + draw.below(8, self.k - 1)
            gaps[:2] = (2, 3)[: self.k - 1]  # coprime gaps, so that the grid's step stays 1
        values = np.concatenate([[0], np.cumsum(gaps)])
        recipe = Recipe(self.n, self.m, self.variant, self.feasible, values, draw)
        draft = FAMILIES[self.family].build(recipe)
        system = System.from_arrays(
            draft.n,
            draft.left,
            draft.right,
            draft.bounds,
            draft.values,
            draft.value_sets,
            windows=draft.windows,
        )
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
    """Generate a system whose status is known. The same arguments give it on every machine.

    Args:
        family: The family's name, such as `"random"`, `"chain"` or `"clock"`. docs/solvers.md
            describes all the families and their variants.
        n: The number of unknowns, 100 by default. For `two-register` it is the number of paths.
        k: The number of values in a set. The default is 8, except that it is 1,000 for `windows`
            and 1,000,000 for `potential`. `two-value` always has 2, and `adversarial` ignores `k`.
        seed: The seed for the family's random choices, 0 by default.
        m: The number of constraints to aim for. Only `random`, `two-value` and `worst-case` take
            it. By default it follows from `n`.
        variant: One of the family's variants, by default its first.
        feasible: Whether the system should have a solution. By default it has one, unless the
            variant is never feasible.
        spacing: `"even"`, the default, or `"uneven"`, which leaves gaps of varying size between
            the values. For `windows` it varies the lengths of the windows instead, and
            `adversarial` ignores it.

    Returns:
        An `Instance`. Pass its `system` to a solver.

    Raises:
        InputError: The family, the variant or the spacing is not known, a number is out of range,
            or the family cannot provide the `m` or the `feasible` that is asked for.

    >>> generate("chain", n=4, k=4, variant="friendly").greatest
    array([3, 2, 1, 0])
    """
    spec = Spec.of(family, n, k, seed, m=m, variant=variant, feasible=feasible, spacing=spacing)
    return spec.build_from_family()


def _whole_number(name: str, value: object, least: int, most: int) -> int:
    """Return `value` as an int. Raise InputError unless it is whole and within the limits."""
    whole = isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())
    if not whole or isinstance(value, bool) or not least <= value <= most:  # type: ignore[operator]
        raise InputError(
            f"{name} must be a whole number from {least} to {most:,}, not {excerpt(value)}"
        )
    return int(value)  # type: ignore[arg-type]
