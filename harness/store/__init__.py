"""The result folder, its rows and its record."""
