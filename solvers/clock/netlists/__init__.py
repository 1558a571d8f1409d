"""Netlist formats, one to a module, and what they are read into."""
