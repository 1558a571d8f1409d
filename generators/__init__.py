"""Seeded families of instances. Hypothesis strategies are in `fishburn.generators.strategies`."""

from .families import Instance, generate

__all__ = ["Instance", "generate"]
