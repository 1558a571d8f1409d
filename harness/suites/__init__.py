"""Reading suites, and the shipped ones."""
