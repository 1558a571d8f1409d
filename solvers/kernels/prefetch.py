"""A hint to the processor, which `compiler` gives its meaning."""

from typing import Any

from ..model.numbers.rationals import Array


def prefetch(array: Array, index: Any) -> None:
    """Start to load an element that will soon be read. The index need not be in the array."""
