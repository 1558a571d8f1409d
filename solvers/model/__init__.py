"""Systems, exact numbers, results, and certificates with their checker."""
