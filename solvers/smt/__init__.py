"""SMT solvers: z3 in this process, and any SMT-LIB program."""
