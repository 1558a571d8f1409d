"""Generated systems for tests and benchmarks, each determined by its parameters and a seed.

Hypothesis strategies for systems are in `fishburn.generators.strategies`.
"""

from .families import Instance, generate

__all__ = ["Instance", "generate"]
