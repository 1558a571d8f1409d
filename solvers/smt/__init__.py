"""SMT solvers: z3 called directly, any solver through pysmt, and any SMT-LIB program."""
