"""Scheduling a synthesised design, with OpenSTA as the judge of every check."""
