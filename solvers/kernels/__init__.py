"""What compiled solvers are built from: compiling, adjacency lists, searching and logging."""
