// Correct solvers that differ in the order of their scans, and in their test for negative cycles.
// worst.py searches for the hard cases of each.
//
//   order=queue   first in, first out
//   order=slf     small label first: an unknown goes in front if it is below the one that is there
//   order=deque   an unknown that returns goes in front (D'Esopo and Pape)
//   order=stack   last in, first out
//   order=dfs     depth first: a lowered unknown is scanned at once
//   order=heap    the lowest value first, with reinsertion
//
//   cycles=all    follow every unknown's parents, once in n lowerings
//   cycles=short  follow at most 32 parents of the lowered unknown, which misses long cycles
//   cycles=eager  follow every unknown's parents after each lowering
#include <algorithm>
#include <deque>
#include <queue>
#include <string>
#include <vector>

#include "fishburn.h"

static std::string order = "queue", cycles = "all";
static int64_t visits;

int solve_option(const char *name, const char *value) {
    (std::string(name) == "order" ? order : cycles) = value;
    return 0;
}

int64_t solve_work() { return visits; }

namespace {
struct Descent {
    int64_t n, m;
    const uint32_t *left, *right;
    const int64_t *bound, *first, *last, *low, *high;
    int64_t *value;
    std::vector<int64_t> head{}, after{}, window{}, parent{}, walk{};
    int64_t lowerings = 0;
    bool infeasible = false, only_short = cycles == "short", eager = cycles == "eager";

    void start() {
        head.assign(n, -1), after.resize(m), parent.assign(n, -1), window.assign(last, last + n);
        for (int64_t e = m - 1; e >= 0; e--) after[e] = head[right[e]], head[right[e]] = e;
        for (int64_t v = 0; v < n; v++) value[v] = high[last[v]];
        visits = m;
    }

    // Return whether at most `most` parents lead from x back to it, with a negative sum.
    bool on_negative_cycle(int64_t x, int64_t most) {
        __int128 sum = 0;
        for (int64_t y = x; most-- && parent[y] >= 0; visits++) {
            sum += bound[parent[y]];
            if ((y = right[parent[y]]) == x) return sum < 0;
        }
        return false;
    }

    bool has_negative_cycle() {
        walk.assign(n, -1);
        for (int64_t root = 0; root < n; root++, visits++) {
            int64_t x = root;
            for (; walk[x] < 0 && parent[x] >= 0; x = right[parent[x]]) walk[x] = root;
            if (walk[x] == root && on_negative_cycle(x, n)) return true;
        }
        return false;
    }

    // Apply constraint e, and return whether that lowered its left side.
    bool lowers(int64_t e) {
        visits++;
        int64_t x = left[e], ceiling = value[right[e]] + bound[e];
        if (ceiling >= value[x]) return false;
        if (ceiling < low[first[x]]) return !(infeasible = true);
        window[x] = std::upper_bound(low + first[x], low + window[x] + 1, ceiling) - low - 1;
        value[x] = std::min(ceiling, high[window[x]]);
        parent[x] = e;
        if (only_short) infeasible = on_negative_cycle(x, 32);
        else if (eager || ++lowerings % n == 0) infeasible = has_negative_cycle();
        return true;
    }

    void by_list() {
        enum { NEW, LISTED, SCANNED };
        bool stack = order == "stack", deque = order == "deque", slf = order == "slf";
        std::vector<char> state(n, NEW);
        std::deque<int64_t> list;
        auto enter = [&](int64_t x) {
            bool is_small = !list.empty() && value[x] < value[list.front()];
            bool in_front = stack || (deque && state[x] == SCANNED) || (slf && is_small);
            if (state[x] != LISTED) in_front ? list.push_front(x) : list.push_back(x);
            state[x] = LISTED;
        };
        for (int64_t v = 0; v < n; v++) enter(v);
        while (!list.empty() && !infeasible) {
            int64_t y = list.front();
            list.pop_front();
            state[y] = SCANNED;
            for (int64_t e = head[y]; e >= 0 && !infeasible; e = after[e])
                if (lowers(e)) enter(left[e]);
        }
    }

    void depth_first() {
        std::vector<int64_t> path;  // the next constraint of each scan that is under way
        for (int64_t root = 0; root < n; root++) {
            for (path = {head[root]}; !path.empty() && !infeasible;) {
                int64_t e = path.back();
                path.pop_back();
                if (e < 0) continue;
                path.push_back(after[e]);
                if (lowers(e)) path.push_back(head[left[e]]);
            }
        }
    }

    void by_heap() {
        std::priority_queue<std::pair<int64_t, int64_t>> heap;
        for (int64_t v = 0; v < n; v++) heap.emplace(-value[v], v);
        while (!heap.empty() && !infeasible) {
            auto [key, y] = heap.top();
            heap.pop();
            if (-key != value[y]) continue;
            for (int64_t e = head[y]; e >= 0 && !infeasible; e = after[e])
                if (lowers(e)) heap.emplace(-value[left[e]], left[e]);
        }
    }
};
}  // namespace

int solve(int64_t n, int64_t m, const uint32_t *left, const uint32_t *right, const int64_t *bound,
          const int64_t *first, const int64_t *last, const int64_t *low, const int64_t *high,
          int64_t *value) {
    Descent descent{n, m, left, right, bound, first, last, low, high, value};
    descent.start();
    if (order == "dfs") descent.depth_first();
    else if (order == "heap") descent.by_heap();
    else descent.by_list();
    return descent.infeasible ? FISHBURN_INFEASIBLE : FISHBURN_FEASIBLE;
}
