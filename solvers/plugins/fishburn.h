/* A solver for fishburn in a shared library:  fishburn fuzz --solver ./libmine.so:solve */
#ifndef FISHBURN_H
#define FISHBURN_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { FISHBURN_UNSUPPORTED = -1, FISHBURN_INFEASIBLE = 0, FISHBURN_FEASIBLE = 1 };

/* Find the greatest solution, and write it to value[0] ... value[n - 1].
 *
 * Constraint e, of m, is value[left[e]] - value[right[e]] <= bound[e]; its two sides may be the
 * same unknown. Unknown v takes the integers of the windows low[s]..high[s], for s from first[v] to
 * last[v]. All ends are included, and the windows ascend. A value plus a bound cannot overflow.
 *
 * The function may have any name. It is called many times in one process. */
int solve(int64_t n, int64_t m, const uint32_t *left, const uint32_t *right, const int64_t *bound,
          const int64_t *first, const int64_t *last, const int64_t *low, const int64_t *high,
          int64_t *value);

/* The other three functions are optional, and are named after the solver's function. */

/* Called with each option before solving. Return 0 to accept the option. */
int solve_option(const char *name, const char *value);

/* Called before each system with the number of windows, which is the length of low and high. */
void solve_windows(int64_t count);

/* Called after each system. Return the work that it took, such as the visits to constraints. */
int64_t solve_work(void);

#ifdef __cplusplus
}
#endif

#endif
