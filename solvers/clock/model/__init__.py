"""What every search takes and gives: a circuit, its timing checks, and a schedule."""
