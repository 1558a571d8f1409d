"""Writing a schedule as an SDC file, or as a picture."""
