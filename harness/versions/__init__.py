"""What identifies the code behind a solver, so that rows of other code are never reused."""
