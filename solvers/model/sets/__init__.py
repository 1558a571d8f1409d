"""How the sets of values are held, and the integer grid that the solvers work on.

All the code uses the following words in this sense:

- The *grid* is the evenly spaced numbers, with the largest step that hits every value of a system.
  For the values 1, 1.5 and 3, its *origin* is 1 and its *step* is 0.5.
- A value's *level* is its position on the grid: value = origin + step * level. Levels run from 0 to
  the *span*.
- A value's *rank* is its position in its own set, in ascending order.
- A *window* is a stretch of consecutive levels in a set.

A set is read into a `NumberSet`, which keeps its ranges as they were written. `ValueSets` then puts
all the sets of a system on one grid, as sorted windows, and `Grid` adds the constraints.
"""
