"""Why a system is infeasible: a minimal conflict, its lines, and the way to the contradiction."""
