"""Exact numbers, singly and in arrays."""
