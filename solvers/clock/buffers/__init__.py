"""Building the shifts: chains of delay buffers in a clock tree that already exists."""
