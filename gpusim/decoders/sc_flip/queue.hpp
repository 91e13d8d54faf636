// Each lane's sets of flips, in the order of their metrics. Entry t is attempt t, and entry 0 flips nothing.
// An entry names its last flip, and the earlier attempt that made its other flips.
// DYNAMIC, 0 or 1, is a compile-time parameter.
#pragma once

#include "decoders/sc_flip/walk.hpp"

constexpr float ALPHA = 0.3f;
constexpr float EMPTY = 0x1p127f;  // the metric of an entry that holds nothing
constexpr float FIXED_POINT_LIMIT = 0xffffff;
constexpr int POSITION_BITS = 16;

// What a leaf adds to the metric of a flip at it or after it. `table` is a size and Metric.table of
// metric.py.
INLINE Real doubt(Real magnitude, const u32* table) {
    if constexpr (!DYNAMIC) {
        return real(0);
    } else if constexpr (FIXED) {
        Real term = minimum(magnitude, real(table[0] - 1));
        for_each_lane(
            [&](int lane) { in_lane(term, lane) = table[1 + static_cast<int>(in_lane(term, lane))]; });
        return term;
    } else {
        return log_one_plus_negative_exponential(magnitude * ALPHA) * (1 / ALPHA);
    }
}

struct Queue {
    Rows<Real> metrics;  // attempts + 1 rows each
    Rows<Word> links;
    int attempts;

    INLINE void restart(int lane) const {
        for (int t = 0; t <= attempts; t++) in_lane(metrics[t], lane) = t ? EMPTY : 0;
    }

    INLINE bool holds(int lane, int attempt) const {
        return attempt <= attempts && in_lane(metrics[attempt], lane) < EMPTY;
    }

    // Calls action(position) for the flips of an attempt, the last first.
    template <class Action>
    INLINE void for_each_flip(int lane, u32 attempt, Action action) const {
        while (attempt) {
            const u32 link = in_lane(links[attempt], lane);
            action(link % (1u << POSITION_BITS));
            attempt = link >> POSITION_BITS;
        }
    }

    // Behind all of the same metric. The last entry drops out.
    INLINE void insert(int lane, int attempt, float metric, u32 position) const {
        int t = attempts;
        for (; t > attempt + 1 && in_lane(metrics[t - 1], lane) > metric; t--) {
            in_lane(metrics[t], lane) = in_lane(metrics[t - 1], lane);
            in_lane(links[t], lane) = in_lane(links[t - 1], lane);
        }
        in_lane(metrics[t], lane) = metric;
        in_lane(links[t], lane) = position | attempt << POSITION_BITS;
    }
};

// Offers each lane's attempt, whose metric is `sum`, with one more flip at each unfrozen position from
// `start` on. A lane that is to offer none starts past the end.
STAGE void extend(const Queue queue, PolarCode code, const u32* table, Rows<Real> leaves, Word attempt,
                  Word start, Real sum) {
    for (int row = 0; row < code.rows(); row++) {
        for (u32 rest = code.unfrozen_mask()[row]; rest; rest &= rest - 1) {
            const u32 position = 32 * row + ones_in(~rest & (rest - 1));
            const Mask reached = start <= position;
            const Real own = magnitude(leaves[position]);
            sum += choose(reached, doubt(own, table), real(0));
            Real metric =
                choose(reached, FIXED ? minimum(sum + own, real(FIXED_POINT_LIMIT)) : sum + own, real(EMPTY));
            const u32 better = ballot(metric < queue.metrics[queue.attempts]);
            if (!better) continue;
            for_each_lane([&](int lane) {
                if (better >> lane & 1)
                    queue.insert(lane, in_lane(attempt, lane), in_lane(metric, lane), position);
            });
        }
    }
}
