"""Users' own solvers."""
