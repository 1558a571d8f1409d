"""A user's generator, named as `FILE.py:FUNCTION` or `MODULE:FUNCTION`."""

from dataclasses import dataclass
from typing import Any

from ...generators import Instance
from ...solvers import InputError, System
from ...solvers.model.errors import at, excerpt
from ...solvers.plugins.failures import describe
from ...solvers.plugins.importing import load_function
from ...solvers.plugins.naming import Name
from ..labels import public_name


@dataclass(frozen=True)
class OwnSpec:
    """`make(n, k, seed)` returns the system. Any other parameter is passed by its name."""

    maker: str
    n: int
    k: int
    seed: int
    more: tuple[tuple[str, Any], ...]

    @staticmethod
    def of(family: str, n: int = 100, k: int = 8, seed: int = 0, **more: Any) -> "OwnSpec":
        for name, value in {"n": n, "k": k, "seed": seed, "m": more.get("m", 0)}.items():
            if type(value) is not int or value < 0:
                raise InputError(f"{name} must be a whole number, not {excerpt(value)}")
        return OwnSpec(family, n, k, seed, tuple(more.items()))

    @property
    def family(self) -> str:
        return public_name(self.maker)

    @property
    def m(self) -> int | None:
        return dict(self.more).get("m")

    def name(self, without: tuple[str, ...] = ()) -> str:
        sizes = {"n": self.n, "m": self.m, "k": self.k}
        words = [self.family, *(f"{key}={value}" for key, value in self.more if key != "m")]
        words += [f"{key}{size}" for key, size in sizes.items() if size and key not in without]
        return "-".join(words + ([f"s{self.seed}"] if self.seed and "seed" not in without else []))

    def build(self) -> Instance | System:
        with at(f"generator {self.family}"):
            make = load_function(Name.parse(self.maker))
            try:
                made = make(self.n, self.k, self.seed, **dict(self.more))
            except (Exception, SystemExit) as error:
                raise InputError(f"making {self.name()} failed: {describe(error)}") from None
            if not isinstance(made, System | Instance):
                raise InputError(f"it returned {excerpt(made)}, and not a System")
        return made
