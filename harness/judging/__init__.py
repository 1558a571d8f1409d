"""Whether an answer is right, and the smallest case on which it is not."""
