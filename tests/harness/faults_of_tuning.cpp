// A queue solver with one fault, which the option `fault` names. faults.md lists them.
#include <stdlib.h>
#include <string.h>

#include "fishburn.h"

static char fault[40];

static bool has(const char *name) { return !strcmp(fault, name); }

int solve_option(const char *, const char *value) { return !strncpy(fault, value, 39); }

// Return value + bound as the faulty solver adds them, if the greatest value is `span`.
static int64_t sum(int64_t value, int64_t bound, int64_t span) {
    if (has("sum_in_8_bits")) return (int8_t)(value + bound);
    if (has("sum_in_16_bits")) return (int16_t)(value + bound);
    if (has("sum_in_32_bits")) return (int32_t)(value + bound);
    if (has("sum_in_16_bits_below_30000") && span < 30000) return (int16_t)(value + bound);
    if (has("sum_in_32_bits_below_2100000000") && span < 2100000000) return (int32_t)(value + bound);
    if (has("unsigned_sum") && bound >= 0) return (uint32_t)(value + bound);
    if (has("bound_in_32_bits")) return value + (int32_t)bound;
    if (has("sum_in_doubles")) return (double)value + (double)bound;
    if (has("sum_in_floats")) return (float)value + (float)bound;
    if (has("two_tag_bits")) return (int64_t)((uint64_t)(value + bound) * 4) / 4;
    return value + bound;
}

int solve(int64_t n, int64_t m, const uint32_t *left, const uint32_t *right, const int64_t *bound,
          const int64_t *first, const int64_t *last, const int64_t *low, const int64_t *high,
          int64_t *value) {
    static int64_t head[1 << 18], after[1 << 19], window[1 << 18], ring[1 << 18], degree[1 << 18];
    static bool queued[1 << 18];
    const int64_t NO_LIMIT = INT64_MAX;
    int64_t most_constraints = has("short_constraint_count") ? 1 << 16 : NO_LIMIT;
    int64_t most_degree = has("byte_degree") ? 1 << 8 : has("short_degree") ? 1 << 15 : NO_LIMIT;
    int64_t most_windows = has("short_window_count") ? 1 << 15 : NO_LIMIT;
    int64_t most_waiting = has("fixed_queue") ? 1 << 15 : NO_LIMIT;
    int64_t most_skipped = has("skips_300_windows") ? 300 : NO_LIMIT;
    int64_t steps_left = has("iteration_cap") ? 50000 : NO_LIMIT;
    int64_t index_mask = has("short_index") ? 0xFFFF : NO_LIMIT;
    bool skips_last = has("skips_last_unknown") && n > 64 && n % 64 == 1;
    bool is_narrow = strstr(fault, "sum") || strstr(fault, "bits");
    if (has("fixed_buffer") && n > 10000) abort();
    if (has("overrun") && n > 1) return *(volatile char *)((char *)malloc(n) + n) & 0;

    int64_t span = 0, taken = 0, waiting = 0;
    for (int64_t v = 0; v < n; v++) {
        head[v] = -1, degree[v] = 0;
        window[v] = last[v] - first[v] < most_windows ? last[v] : first[v] + most_windows - 1;
        value[v] = high[window[v]];
        if (value[v] > span) span = value[v];
        queued[v] = waiting < most_waiting && !(skips_last && v == n - 1);
        if (queued[v]) ring[waiting++] = v;
    }
    for (int64_t e = 0; e < m && e < most_constraints; e++)
        if (degree[right[e]]++ < most_degree) after[e] = head[right[e]], head[right[e]] = e;
    for (; waiting; waiting--) {
        int64_t y = ring[taken++ % (n + 1)];
        queued[y] = false;
        for (int64_t e = head[y]; e >= 0; e = after[e]) {
            int64_t x = left[e] & index_mask, skipped = 0;
            int64_t ceiling = is_narrow ? sum(value[y], bound[e], span) : value[y] + bound[e];
            if (ceiling >= value[x]) continue;
            if (ceiling < low[first[x]] || !--steps_left) return FISHBURN_INFEASIBLE;
            while (ceiling < low[window[x]] && skipped++ < most_skipped) window[x]--;
            value[x] = ceiling < high[window[x]] ? ceiling : high[window[x]];
            if (!queued[x]) ring[(taken + waiting++ - 1) % (n + 1)] = x;
            queued[x] = true;
        }
    }
    return FISHBURN_FEASIBLE;
}
