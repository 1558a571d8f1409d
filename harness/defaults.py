"""The defaults that a command and its Python function share. This module is quick to import."""

FUZZ_SECONDS, WORST_SECONDS = 10, 60
GATE_FUZZ_SECONDS = 30
CONTEST_SECONDS, CONTEST_THRESHOLD = 120, 10  # for timing two versions; the second is in percent
# The choices of --without. Each turns off the keyword argument that has its name.
FEATURES = ("fractions", "huge", "own-sets", "gaps", "large")
FUZZ_FEATURES = (*FEATURES, "deep")
