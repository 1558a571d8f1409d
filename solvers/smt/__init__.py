"""SMT solvers: z3 called directly, any solver through pysmt, and any SMT-LIB program.

`rounds` holds the search that they share, and `arithmetic` and `order_literals` are the two
encodings. All of them work on levels.
"""
