"""The grammar that the text formats share: statements, names and tables."""
