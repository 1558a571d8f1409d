/* A correct solver with the tricks of a tuned one. mutants.py plants faults in it.
 *
 * Sets of at most 64 values are bit sets. Small spans use 16 or 32 bits. Large systems get a
 * queue with adjacency arrays, and the others are swept by a loop that is unrolled four times.
 * Lines that end in a comment "fixed" only choose or allocate, and are not mutated. */
#include <stdlib.h>

#include "fishburn.h"

enum { LARGE = 500, NONE = -1 };

typedef struct {
    int64_t n, m;
    const uint32_t *left, *right;
    const int64_t *bound, *first, *last, *low, *high;
} System;

/* Return the last window in first..from that starts at or below the ceiling. */
static int64_t gallop(const int64_t *low, int64_t first, int64_t from, int64_t ceiling) {
    int64_t above = from + 1, step = 1;
    while (low[from] > ceiling) {
        above = from;
        from = from - step < first ? first : from - step;
        step *= 2;
    }
    while (above - from > 1) {
        int64_t middle = (from + above) / 2;
        if (low[middle] <= ceiling) from = middle;
        else above = middle;
    }
    return from;
}

/* Return the greatest value of x that is at most the ceiling, or NONE. */
static int64_t round_down(const System *s, int64_t *window, int64_t x, int64_t ceiling) {
    if (ceiling < s->low[s->first[x]]) return NONE;
    window[x] = gallop(s->low, s->first[x], window[x], ceiling);
    return ceiling < s->high[window[x]] ? ceiling : s->high[window[x]];
}

static int by_bit_sets(const System *s, int64_t *value) {
    uint64_t *set = calloc(s->n, sizeof *set); /* fixed */
    for (int64_t v = 0; v < s->n; v++) {
        for (int64_t w = s->first[v]; w <= s->last[v]; w++)
            set[v] |= (~(uint64_t)0 >> (63 - s->high[w])) & (~(uint64_t)0 << s->low[w]);
    }
    int changed = 1, feasible = 1;
    while (changed && feasible) {
        changed = 0;
        for (int64_t e = 0; e < s->m && feasible; e++) {
            int64_t x = s->left[e], ceiling = value[s->right[e]] + s->bound[e];
            if (ceiling >= value[x]) continue;
            uint64_t rest = ceiling < 0 ? 0 : set[x] & (((uint64_t)2 << ceiling) - 1);
            if (rest == 0) feasible = 0;
            else value[x] = 63 - __builtin_clzll(rest);
            changed = 1;
        }
    }
    free(set); /* fixed */
    return feasible;
}

/* Sweep with 16-bit values, four constraints at a time. */
static int by_short_sweeps(const System *s, int64_t *window, int64_t *value) {
    int16_t *level = malloc(s->n * sizeof *level); /* fixed */
    for (int64_t v = 0; v < s->n; v++) level[v] = (int16_t)value[v];
    int changed = 1, feasible = 1;
    while (changed && feasible) {
        changed = 0;
        int64_t e = 0;
        while (e < s->m && feasible) {
            if (e + 4 <= s->m) {
                int violated = level[s->left[e]] - level[s->right[e]] > s->bound[e];
                violated |= level[s->left[e + 1]] - level[s->right[e + 1]] > s->bound[e + 1];
                violated |= level[s->left[e + 2]] - level[s->right[e + 2]] > s->bound[e + 2];
                violated |= level[s->left[e + 3]] - level[s->right[e + 3]] > s->bound[e + 3];
                if (!violated) {
                    e += 4;
                    continue;
                }
            }
            int32_t ceiling = level[s->right[e]] + (int32_t)s->bound[e];
            if (ceiling < level[s->left[e]]) {
                int64_t lower = round_down(s, window, s->left[e], ceiling);
                if (lower == NONE) feasible = 0;
                level[s->left[e]] = (int16_t)lower;
                changed = 1;
            }
            e++;
        }
    }
    for (int64_t v = 0; v < s->n; v++) value[v] = level[v];
    free(level); /* fixed */
    return feasible;
}

/* Sweep with sums in 32 bits. */
static int by_int_sweeps(const System *s, int64_t *window, int64_t *value) {
    int changed = 1;
    while (changed) {
        changed = 0;
        for (int64_t e = s->m - 1; e >= 0; e--) {
            int32_t ceiling = (int32_t)value[s->right[e]] + (int32_t)s->bound[e];
            if (ceiling >= value[s->left[e]]) continue;
            value[s->left[e]] = round_down(s, window, s->left[e], ceiling);
            if (value[s->left[e]] == NONE) return 0;
            changed = 1;
        }
    }
    return 1;
}

/* Keep a ring of the lowered unknowns, and a bit for each that says whether it is in the ring. */
static int by_queue(const System *s, int64_t *window, int64_t *value) {
    uint32_t *start = calloc(s->n + 2, sizeof *start);       /* fixed */
    uint32_t *arcs = malloc((s->m + 1) * sizeof *arcs);      /* fixed */
    uint32_t *ring = malloc(s->n * sizeof *ring);            /* fixed */
    uint64_t *queued = calloc(s->n / 64 + 1, sizeof *queued); /* fixed */
    for (int64_t e = 0; e < s->m; e++) start[s->right[e] + 2]++;
    for (int64_t v = 2; v <= s->n; v++) start[v] += start[v - 1];
    for (int64_t e = 0; e < s->m; e++) arcs[start[s->right[e] + 1]++] = (uint32_t)e;
    for (int64_t v = 0; v < s->n; v++) ring[v] = (uint32_t)v;
    for (int64_t word = 0; word < s->n / 64; word++) queued[word] = ~(uint64_t)0;
    queued[s->n / 64] = ((uint64_t)1 << (s->n % 64)) - 1;
    int64_t head = 0, waiting = s->n;
    int feasible = 1;
    while (waiting > 0 && feasible) {
        uint32_t y = ring[head];
        head = head + 1 == s->n ? 0 : head + 1;
        waiting--;
        queued[y >> 6] &= ~((uint64_t)1 << (y & 63));
        for (uint32_t arc = start[y]; arc < start[y + 1] && feasible; arc++) {
            uint32_t x = s->left[arcs[arc]];
            int64_t ceiling = value[y] + s->bound[arcs[arc]];
            if (ceiling >= value[x]) continue;
            value[x] = round_down(s, window, x, ceiling);
            if (value[x] == NONE) feasible = 0;
            if ((queued[x >> 6] >> (x & 63)) & 1) continue;
            queued[x >> 6] |= (uint64_t)1 << (x & 63);
            ring[(head + waiting) % s->n] = x;
            waiting++;
        }
    }
    free(start), free(arcs), free(ring), free(queued); /* fixed */
    return feasible;
}

int solve(int64_t n, int64_t m, const uint32_t *left, const uint32_t *right, const int64_t *bound, /* fixed */
          const int64_t *first, const int64_t *last, const int64_t *low, const int64_t *high, /* fixed */
          int64_t *value) { /* fixed */
    System s = {n, m, left, right, bound, first, last, low, high};
    int64_t *window = malloc((n + 1) * sizeof *window); /* fixed */
    int64_t span = 0;
    for (int64_t v = 0; v < n; v++) {
        window[v] = last[v];
        value[v] = high[last[v]];
        if (value[v] > span) span = value[v];
    }
    int feasible;
    if (n > LARGE) feasible = by_queue(&s, window, value); /* fixed */
    else if (span < 64) feasible = by_bit_sets(&s, value);
    else if (span < 32768) feasible = by_short_sweeps(&s, window, value);
    else if (span < 1073741824) feasible = by_int_sweeps(&s, window, value);
    else feasible = by_queue(&s, window, value);
    free(window); /* fixed */
    return feasible ? FISHBURN_FEASIBLE : FISHBURN_INFEASIBLE;
}
