"""Compiled scanners, which read the ordinary lines of a large text."""
