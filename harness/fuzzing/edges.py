"""Fixed systems whose values, bounds and sums lie at the edges of machine numbers.

Random search finds such faults only on some seeds, so every search begins with these. Their sets
have a few values far apart, which a solver of any speed gets through at once.
"""

from collections.abc import Iterator

from ...solvers import System

# Signed and unsigned integers, the mantissas of floats and doubles, and the widest integer form.
_BITS = (31, 32, 53, 61, 63, 7, 8, 15, 16, 24)


def edge_systems() -> Iterator[System]:
    """The feasible ones come first, since a wrong sum most often shows in a wrong value."""
    spans = [2**bits + nudge for nudge in (-1, 1) for bits in _BITS]
    yield from (_feasible(span, 0) for span in spans)
    for span in spans:
        values = [0, 1, span - 1, span]
        # A sum falls far below 0; and a cycle of far bounds misses 0 by one.
        yield System([("x", "y", -span + 1), ("z", "x", -span)], values)
        yield System([("x", "y", -span), ("y", "x", span - 1)], values)
    # A solver that takes a System also sees where the values lie.
    yield from (
        _feasible(5, start) for bits in (31, 53, 63) for start in (2**bits - 3, -(2**bits) - 2)
    )


def _feasible(span: int, start: int) -> System:
    half = span // 2
    constraints = [
        ("a", "b", span),  # a value plus a bound is twice the span
        ("b", "a", span - 1),
        ("c", "a", half + 1),
        ("d", "a", -1),  # neighbours at the top, which a float cannot tell apart
        ("e", "d", -span + 2),  # from the top to just above the bottom
        ("f", "e", -1),
        ("g", "a", -span),  # the farthest bound that can be met, in a cycle of weight 0
        ("a", "g", span),
        ("h", "e", span - 2),  # a far bound that does bind
        ("i", "d", -half),  # a ceiling inside a gap
        *((f"p{i}", f"p{(i + 1) % 5}", span - 1) for i in range(5)),  # a long sum of far bounds
    ]
    return System(constraints, [start + value for value in (0, 1, half - 1, span - 1, span)])
