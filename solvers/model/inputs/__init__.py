"""Turning arrays, frames, graphs and the text of a set into the parts of a system."""
