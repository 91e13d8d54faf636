// The cut of a fork: in each frame, a value that LIST_SIZE of its 2 LIST_SIZE candidates do not exceed, and
// that at most so many lie below. One warp's work.
#pragma once

#include "decoders/scl/paths.hpp"

// One layer of Batcher's bitonic sort, and those after it, on two lists at once: `up` ends ascending and
// `down` descending. Element e is lane e / CHUNKS of word e % CHUNKS, so most layers need no exchange of
// lanes.
template <int RUN = 2, int DISTANCE = 1>
CALLED_ONCE void sort_both(Word* up, Word* down) {
    if constexpr (RUN <= LIST_SIZE) {
        constexpr u32 LANE_RUN = RUN < LIST_SIZE ? RUN / CHUNKS : 0, LANE_DISTANCE = DISTANCE / CHUNKS;
        const Mask backward = (lane_index() & LANE_RUN) != 0u;
        UNROLL for (int list = 0; list < 2; list++) {
            Word* const x = list ? down : up;
            UNROLL for (int i = 0; i < CHUNKS; i++) {
                if (i & DISTANCE) continue;
                const Word other = LANE_DISTANCE ? exchange<LANE_DISTANCE>(x[i]) : x[(i + DISTANCE) % CHUNKS];
                const Word low = minimum(x[i], other), high = maximum(x[i], other);
                const bool reversed = list != ((i & RUN) != 0);
                const Word first = reversed ? high : low, second = reversed ? low : high;
                if constexpr (LANE_DISTANCE) {
                    x[i] = choose_fixed(backward != ((lane_index() & LANE_DISTANCE) != 0u), second, first);
                } else {
                    x[i] = LANE_RUN ? choose_fixed(backward, second, first) : first;
                    x[i + DISTANCE] = LANE_RUN ? choose_fixed(backward, first, second) : second;
                }
            }
        }
        sort_both<(DISTANCE > 1 ? RUN : 2 * RUN), (DISTANCE > 1 ? DISTANCE / 2 : RUN)>(up, down);
    }
}

// Takes no branch, but its work grows faster than the list. Overwrites its arguments, CHUNKS words each.
CALLED_ONCE Word cut_by_sorting(Word* kept, Word* flipped) {
    sort_both(kept, flipped);
    Word cut = minimum(kept[0], flipped[0]);
    UNROLL for (int i = 1; i < CHUNKS; i++) cut = maximum(cut, minimum(kept[i], flipped[i]));
    return greatest_in_frame(cut);
}

// For one frame in all lanes. No flipped path is below `low`, and no kept one above `high`.
INLINE Word cut_by_bisection(PerPath& kept, PerPath& flipped, int low, int high) {
    while (low < high) {
        const int middle = low + (high - low) / 2;
        Word above = word(0);
        FOR_EACH_CHUNK {
            above -= all_ones_if(as_int(kept[chunk]) > middle) + all_ones_if(as_int(flipped[chunk]) > middle);
        }
        const int count =
            from_lane(fold_lanes<LANES>(above, [](Word a, Word b) INLINE_LAMBDA { return a + b; }), 0);
        if (count == LIST_SIZE) return word(middle);
        const int too_low = -(count > LIST_SIZE);  // as a mask: a branch would be guessed wrong half the time
        low += (middle + 1 - low) & too_low;
        high = middle + ((high - middle) & too_low);
    }
    return word(low);
}
