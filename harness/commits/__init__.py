"""Builds versions of a user's solver from git, and judges one against another."""

from ...solvers import InputError


class BuildError(InputError):
    """A version cannot be built or loaded. The message goes on with the build's output."""
