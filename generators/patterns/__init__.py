"""Patterns: short rules that give a system for every length L.

A pattern has up to four columns of L unknowns, called a to d. Each rule gives one constraint for
each layer i, such as `a[i + 1] - b[i] <= -3 * L`. The idea is from Wei, Chen, Feng, Ferles and
Dillig, "Singularity" (FSE 2018).

`language` defines patterns and builds their systems, `source` writes one as a Python function,
`shapes` lists known hard ones, and `changing` draws, varies and simplifies them.
"""
