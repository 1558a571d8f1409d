"""Decides from result folders whether a new version of a solver is worse than the old one."""
