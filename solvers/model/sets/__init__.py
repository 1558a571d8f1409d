"""The forms of a set of values, and the integer grid that the solvers work on."""
