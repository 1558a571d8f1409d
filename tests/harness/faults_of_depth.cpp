// A solver that sweeps, with one fault of depth, which the option `fault` names. faults.md lists them.
#include <algorithm>
#include <string>
#include <vector>

#include "fishburn.h"

static std::string fault;
static std::vector<int64_t> head, after, parent;
static std::vector<char> seen;

int solve_option(const char *, const char *value) { return fault = value, 0; }

// Both searches have a frame of the size that a few local variables take.
static int64_t mark_onward(const uint32_t *left, int64_t y) {
    volatile int64_t frame[6] = {1};
    seen[y] = 1;
    for (int64_t e = head[y]; e >= 0; e = after[e])
        if (!seen[left[e]]) frame[0] = frame[0] + mark_onward(left, left[e]);
    return frame[0];
}

static int64_t cycle_length(const uint32_t *right, int64_t x, int64_t end) {
    volatile int64_t frame[6] = {1};
    return x == end ? 1 : cycle_length(right, right[parent[x]], end) + frame[0];
}

int solve(int64_t n, int64_t m, const uint32_t *left, const uint32_t *right, const int64_t *bound,
          const int64_t *first, const int64_t *last, const int64_t *low, const int64_t *high,
          int64_t *value) {
    auto limit = [](const char *name, int64_t most) { return fault == name ? most : INT64_MAX; };
    int64_t most_rounds = std::min({limit("rounds_4n_64", 4 * n + 64), limit("rounds_1000", 1000),
                                    limit("rounds_10000", 10000)});
    int64_t most_lowerings = std::min(limit("lowerings_255", 255), limit("lowerings_65535", 65535));
    std::vector<int64_t> lowerings(n), window(last, last + n);
    head.assign(n, -1), after.resize(m), parent.assign(n, -1), seen.assign(n, 0);
    for (int64_t e = 0; e < m; e++) after[e] = head[right[e]], head[right[e]] = e;
    for (int64_t v = 0; v < n; v++) {
        value[v] = high[last[v]];
        if (fault == "recursive_path" && !seen[v]) mark_onward(left, v);
    }
    for (int64_t round = 1, lowered = 0; lowered >= 0; round++) {
        if (round > most_rounds) return FISHBURN_INFEASIBLE;
        lowered = -1;
        for (int64_t e = 0; e < m; e++) {
            int64_t x = left[e], ceiling = value[right[e]] + bound[e];
            if (ceiling >= value[x]) continue;
            if (ceiling < low[first[x]] || ++lowerings[x] > most_lowerings) return FISHBURN_INFEASIBLE;
            window[x] = std::upper_bound(low + first[x], low + window[x] + 1, ceiling) - low - 1;
            value[x] = std::min(ceiling, high[window[x]]);
            parent[lowered = x] = e;
        }
        if (fault != "recursive_cycle" || lowered < 0 || (round & (round - 1))) continue;
        __int128 sum = 0;
        for (int64_t x = lowered, steps = 0; parent[x] >= 0 && steps < n; steps++) {
            sum += bound[parent[x]];
            if ((x = right[parent[x]]) != lowered) continue;
            if (sum < 0 && cycle_length(right, right[parent[x]], x)) return FISHBURN_INFEASIBLE;
            break;
        }
    }
    return FISHBURN_FEASIBLE;
}
