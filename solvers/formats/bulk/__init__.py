"""Scanners, which read a large text with PyArrow, much faster than Python can.

A scanner reads only the ordinary lines: those that match a simple pattern, such as `x - y <= 3`. It
leaves every other line to the slow reader, the Python code that parses one line at a time and
reports errors. A scanner must accept only lines that the slow reader would read in the same way.

The patterns are in the syntax of RE2, which has no look-ahead. It is fastest on a pattern that has
at most four groups, and in which each character decides which way to go on.
"""
