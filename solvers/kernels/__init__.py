"""The building blocks of the compiled solvers: compiling, adjacency lists, rounding and logging.

A kernel is a plain function that Numba may compile; see `jit`. Kernels work on levels, which
`model.sets` defines.

Constraint `x - y <= b` limits `x` to `level[y] + b`, which is called a ceiling. A visit is one look
at one constraint, and is the unit of work. To scan an unknown is to visit every constraint that has
it as the right side.
"""
