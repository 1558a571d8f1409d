/* The interface of a fishburn solver in a shared library. To test such a solver, run
 *
 *     fishburn fuzz --solver ./libmine.so:solve
 */
#ifndef FISHBURN_H
#define FISHBURN_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { FISHBURN_UNSUPPORTED = -1, FISHBURN_INFEASIBLE = 0, FISHBURN_FEASIBLE = 1 };

/* Find the greatest solution, write it to value[0] ... value[n - 1], and return FISHBURN_FEASIBLE.
 * Return FISHBURN_INFEASIBLE if there is no solution, or FISHBURN_UNSUPPORTED to decline.
 *
 * There are n unknowns and m constraints, both numbered from 0. Constraint e is
 *
 *     value[left[e]] - value[right[e]] <= bound[e]
 *
 * and its two sides may be the same unknown. Values lie from 0 to below 2^61, so a value plus a
 * bound cannot overflow.
 *
 * Window s holds the integers from low[s] to high[s]. Unknown v may take any integer in the windows
 * first[v] to last[v], which are in ascending order. All of these ranges include both ends.
 *
 * The function may have any name. It is called many times in one process. */
int solve(int64_t n, int64_t m, const uint32_t *left, const uint32_t *right, const int64_t *bound,
          const int64_t *first, const int64_t *last, const int64_t *low, const int64_t *high,
          int64_t *value);

/* The next four functions are optional. Their names start with the name of the solver's function:
 * for a solver called mine, they are mine_option, mine_windows, mine_work and mine_seconds. */

/* Called once for each option, before solving. Return 0 to accept it, or nonzero to refuse it. */
int solve_option(const char *name, const char *value);

/* Called before each system with the number of windows, which is the length of low and high. */
void solve_windows(int64_t count);

/* Called after each system. Return a count of the work done, such as visits to constraints. */
int64_t solve_work(void);

/* Called after each system. Return the seconds spent on solving, without the time to build your own
 * data structures. Reports then compare that time with other solvers' time without encoding. */
double solve_seconds(void);

#ifdef __cplusplus
}
#endif

#endif
