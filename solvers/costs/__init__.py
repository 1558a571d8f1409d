"""The best solution for a cost, by a minimum cut or by CP-SAT."""
