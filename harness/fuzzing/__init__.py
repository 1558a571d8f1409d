"""Searching for a system on which a solver fails."""
