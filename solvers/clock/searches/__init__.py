"""The searches for a schedule. `request` chooses among them, and `timing` is what they share."""
