"""Random numbers that are the same on every machine.

NumPy promises a stable stream only for its bit generators, so everything is derived from raw words
in integer arithmetic.
"""

import numpy as np

from ..solvers.model.numbers.rationals import Array


class Draw:
    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64(seed)

    def _words(self, size: int) -> Array:
        return np.asarray(self._bits.random_raw(size))

    def below(self, limit: int | Array, size: int) -> Array:
        """Integers from 0 to `limit - 1`."""
        words = self._words(size)
        words >>= np.uint64(1)
        signed = words.view(np.int64)
        signed %= limit
        return signed

    def permutation(self, size: int) -> Array:
        return np.argsort(self._words(size), kind="stable")
