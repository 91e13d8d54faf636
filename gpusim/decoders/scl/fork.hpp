// A fork: each path may keep its decision or flip it at a cost, and the best LIST_SIZE of them survive.
// One warp's work.
#pragma once

#include "decoders/scl/paths.hpp"

struct Fork {
    PerPath<Real> metric;      // in: if the decision is kept; out: of the survivors
    PerPath<Real> if_flipped;  // in
    PerPath<Word> parent;      // out
    PerPath<Word> flipped;     // out: all ones or 0
    PerPath<Real> staged;
};

// Whether any flipped path beats a kept one. For long lists, also the range in which the cut lies.
INLINE bool flips_compete(Fork& fork, Word& best_flipped, Word& worst_kept) {
    best_flipped = as_word(fork.if_flipped[0]);
    worst_kept = as_word(fork.metric[0]);
    ROLLED_ON_GPU for (int chunk = 1; chunk < CHUNKS; chunk++) {
        best_flipped = minimum(best_flipped, as_word(fork.if_flipped[chunk]));
        worst_kept = maximum(worst_kept, as_word(fork.metric[chunk]));
    }
    worst_kept = greatest_in_frame(worst_kept);
    return ballot(best_flipped < worst_kept);
}

// Each lane's place among its frame's keys, smallest first; ties go by lane.
INLINE Word rank_in_frame(Int key) {
    Word rank = word(0);
    UNROLL for (u32 top = 1; top < SPAN; top *= 2) {
        const Int limit = key - as_int(all_ones_if((lane_index() & top) != 0u));
        UNROLL for (u32 distance = top; distance < 2 * top; distance++) {
            rank -= all_ones_if(as_int(shuffle(as_word(key), lane_index() ^ distance)) < limit);
        }
    }
    return rank;
}

// The r-th best flipped path takes the lane of the r-th worst kept one, if it is better.
INLINE void select_within_chunk(Fork& fork) {
    const Real kept = fork.metric[0], flipped = fork.if_flipped[0];
    const Word from_worst = (SPAN - 1u) - rank_in_frame(as_int(as_word(kept)));
    const Word from_best = rank_in_frame(as_int(as_word(flipped)));
    Word rival = lane_index();
    UNROLL for (u32 distance = 1; distance < SPAN; distance++) {
        const Word other = lane_index() ^ distance;
        rival = choose(shuffle(from_best, other) == from_worst, other, rival);
    }
    const Real rival_metric = shuffle(flipped, rival);
    const Mask replaced = rival_metric < kept;
    fork.metric[0] = choose(replaced, rival_metric, kept);
    fork.parent[0] = choose(replaced, rival, lane_index());
    fork.flipped[0] = all_ones_if(replaced);
}

INLINE int count_below(Fork& fork, int limit) {
    int count = 0;
    FOR_EACH_CHUNK {
        count += ones_in(ballot(as_int(as_word(fork.metric[chunk])) < limit));
        count += ones_in(ballot(as_int(as_word(fork.if_flipped[chunk])) < limit));
    }
    return count;
}

// The lanes whose metric is below `cut`, and of those at it as many as `spare` still allows.
INLINE u32 surviving_lanes(Real metric, int cut, int& spare) {
    u32 lanes = ballot(as_int(as_word(metric)) < cut);
    if (spare) {
        for (u32 tied = ballot(as_int(as_word(metric)) == cut); tied && spare; tied &= tied - 1, spare--) {
            lanes |= tied & -tied;
        }
    }
    return lanes;
}

// Bisects for the cut, then packs the survivors in the order of their parents.
INLINE void select_across_chunks(Fork& fork, int low, int high) {
    int below = count_below(fork, low);  // at most LIST_SIZE lie below `low`, and more below `high`
    while (below < LIST_SIZE && high - low > 1) {
        const int middle = low + (high - low) / 2, count = count_below(fork, middle);
        high = count > LIST_SIZE ? middle : high;
        low = count > LIST_SIZE ? low : middle;
        below = count > LIST_SIZE ? below : count;
    }
    int spare = LIST_SIZE - below, placed = 0;
    u32* const entries = reinterpret_cast<u32*>(fork.flipped.values);  // 2 parent + flipped
    lane_sync();
    FOR_EACH_CHUNK {
        const u32 kept = surviving_lanes(fork.metric[chunk], low, spare);
        const u32 flipped = surviving_lanes(fork.if_flipped[chunk], low, spare);
        placed += append_pairs(entries + placed, kept, flipped, 2 * LANES * chunk);
    }
    lane_sync();
    FOR_EACH_CHUNK {
        const Word entry = fork.flipped[chunk];
        const Parents parents(entry >> 1);
        const Mask flipped = (entry & 1u) != 0u;
        fork.staged[chunk] =
            choose(flipped, parents.read(fork.if_flipped.rows()), parents.read(fork.metric.rows()));
        fork.parent[chunk] = parents.index;
        fork.flipped[chunk] = all_ones_if(flipped);
    }
    FOR_EACH_CHUNK fork.metric[chunk] = fork.staged[chunk];
}

// Returns false, and leaves `parent` and `flipped` unset, if every path just keeps its decision.
INLINE bool select_survivors(Fork& fork) {
    Word best_flipped, worst_kept;
    if (!flips_compete(fork, best_flipped, worst_kept)) return false;
    if constexpr (CHUNKS == 1) {
        select_within_chunk(fork);
    } else {
        select_across_chunks(fork, from_lane(least_in_frame(best_flipped), 0), from_lane(worst_kept, 0) + 1);
    }
    return true;
}
