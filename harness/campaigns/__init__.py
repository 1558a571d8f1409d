"""Running a suite: which job runs when and where, and its judged row."""
