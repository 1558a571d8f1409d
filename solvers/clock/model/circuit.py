"""A circuit as its pairs of registers, each with the delays of its shortest and longest path."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...model.errors import InputError, at, excerpt
from ...model.inputs.foreign import cells_of, refuse_missing, rows_of
from ...model.numbers.exact import Number, NumberLike, exact, show
from ...model.numbers.rationals import Array, Rationals, affine, common_denominator, integers

IO = "<io>"  # the register that stands for all the primary inputs and outputs
_ROW = "(launch, capture, min_delay, max_delay)"


@dataclass(frozen=True, eq=False)
class Pairs:
    """The contents of a `Circuit`, as arrays with one entry for each pair of registers.

    `launch` and `capture` are positions in `names`. The delays `shortest` and `longest` are in
    units of `1 / scale`, and include the registers' clock-to-output, setup and hold times.
    """

    names: tuple[str, ...]
    launch: Array
    capture: Array
    shortest: Array
    longest: Array
    scale: int
    # A row for each pair: whether it has no hold check, and whether it has no setup check. None
    # means that every pair has both checks.
    absent: Array | None = None

    @staticmethod
    def of(names: Iterable[str], ends: Array, shortest: Rationals, longest: Rationals) -> "Pairs":
        """Build the arrays. Each row of `ends` has a launching and a capturing register."""
        scale = common_denominator((shortest.scale(), longest.scale()))
        low, high = (integers(each.in_steps(Fraction(1, scale))) for each in (shortest, longest))
        launch, capture = (ends[:, side].astype(np.uint32) for side in (0, 1))
        return Pairs(tuple(names), launch, capture, low, high, scale)

    def padded(self, shortest: Number, longest: Number) -> "Pairs":
        """Return the pairs with these times added to every shortest and every longest delay."""
        if not shortest and not longest:
            return self
        scale = common_denominator((self.scale, shortest.denominator, longest.denominator))
        factor = scale // self.scale
        return replace(
            self,
            shortest=integers(affine(self.shortest, factor, int(shortest * scale))),
            longest=integers(affine(self.longest, factor, int(longest * scale))),
            scale=scale,
        )


class Circuit:
    """A circuit, given as the pairs of registers that are joined by a path.

    Build one from your own delays, or read one from a file with `read_circuit`.

    Args:
        pairs: Rows of the form `(launch, capture, min_delay, max_delay)`. The paths start at the
            register `launch` and end at the register `capture`; both names are converted with
            `str`. `min_delay` and `max_delay` are the delays of the shortest and the longest of
            those paths, in any one unit. They should include the registers' own times: add the
            clock-to-output time to both, add the setup time to `max_delay`, and subtract the hold
            time from `min_delay`.

    Raises:
        InputError: There are no rows, or a row is not two names and two finite numbers.

    >>> circuit = Circuit([("a", "b", 2, 7), ("b", "a", 1, "3.5")])
    >>> circuit.registers
    ('a', 'b')
    >>> circuit.pairs
    (('a', 'b', 2, 7), ('b', 'a', 1, Fraction(7, 2)))
    """

    _pairs: Pairs

    def __init__(self, pairs: Iterable[Iterable[Hashable | NumberLike]]) -> None:
        index: dict[str, int] = {}
        ends, shortest, longest = [], [], []
        for position, pair in enumerate(rows_of(pairs, _ROW)):
            try:
                launch, capture, low, high = cells_of(pair, 4, _ROW)
                refuse_missing((launch, capture))
                ends.append([index.setdefault(str(name), len(index)) for name in (launch, capture)])
                shortest.append(exact(low))
                longest.append(exact(high))
            except InputError as error:
                raise InputError(f"pair {position}, {excerpt(pair)}: {error}") from None
        if not ends:
            raise InputError("a circuit needs at least one pair of registers")
        self._pairs = Pairs.of(index, np.array(ends), Rationals.of(shortest), Rationals.of(longest))

    @property
    def registers(self) -> Sequence[str]:
        """The registers' names.

        If the circuit was read from a netlist and its inputs and outputs count, the last name is
        `"<io>"`, which stands for all of them. A timing table has that name only if a row uses it.
        """
        return self._pairs.names

    @cached_property
    def pairs(self) -> Sequence[tuple[str, str, Number, Number]]:
        """Each pair as `(launch, capture, min_delay, max_delay)`, with exact delays.

        Where a timing table leaves out a hold check, `min_delay` is `math.inf`. Where it leaves out
        a setup check, `max_delay` is `-math.inf`.
        """
        p = self._pairs
        ends = (map(p.names.__getitem__, side.tolist()) for side in (p.launch, p.capture))
        delays = (Rationals.ratio(side, p.scale).tolist() for side in (p.shortest, p.longest))
        if p.absent is not None:
            columns = zip(delays, p.absent.T, (math.inf, -math.inf), strict=True)
            delays = (
                np.where(absent, infinity, np.array(column, object)).tolist()
                for column, absent, infinity in columns
            )
        return tuple(zip(*ends, *delays, strict=True))  # type: ignore[return-value]

    def __repr__(self) -> str:
        return f"<Circuit of {len(self.registers):,} registers, {len(self._pairs.launch):,} pairs>"


def duration(place: str, given: object) -> Number:
    """Return a time as an exact number. Raise InputError, naming `place`, if it is negative."""
    with at(place):
        if (number := exact(given)) < 0:
            raise InputError(f"{show(number)} is negative")
    return number


def pairs_of(circuit: Circuit) -> Pairs:
    """Return a circuit's arrays. Raise InputError if the argument is not a `Circuit`."""
    if not isinstance(circuit, Circuit):
        raise InputError(f"{excerpt(circuit)} is not a Circuit")
    return circuit._pairs


def circuit_of(pairs: Pairs) -> Circuit:
    """Wrap arrays in a `Circuit`, without checking or copying them."""
    circuit = Circuit.__new__(Circuit)
    circuit._pairs = pairs
    return circuit
