"""Finding the solution of least cost, by a flow, a minimum cut or CP-SAT. See `minimize`."""
