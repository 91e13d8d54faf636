// A fork: each path may keep its decision or flip it at a cost, and the best LIST_SIZE of them survive.
// Of equal metrics a kept path wins, and then the earlier in the list. One warp's work.
#pragma once

#include "decoders/scl/cut.hpp"

constexpr bool SORTS = CHUNKS <= (ON_GPU ? 1 : 4);

struct Fork : Paths {
    PerPath if_flipped;  // the metric
    PerPath flip;        // what it changes in `sums`
    u32 marks[2 * CHUNKS];
    Word staged[WORDS][CHUNKS > 1 ? CHUNKS * ROW_PITCH + !ON_GPU : 1];  // with room for a Merge's junk

    INLINE Word flipped(int w, int chunk) {
        if (w == METRIC) return if_flipped[chunk];
        return held[w][chunk] ^ (w == SUMS ? flip[chunk] : word(w == ORIGINS ? SIGN_BIT : 0));
    }
    INLINE Word best_flipped() {
        Word best = word(~0u);
        FOR_EACH_CHUNK best = minimum(best, if_flipped[chunk]);
        return best;
    }
    INLINE Word worst_kept() {
        Word worst = word(0);
        FOR_EACH_CHUNK worst = maximum(worst, metric(chunk));
        return greatest_in_frame(worst);
    }
};

// The lanes of `lanes` that belong to each lane's frame, counted.
INLINE Word count_in_frame(Word lanes) {
    return count_ones(lanes & (word(low_bits(SPAN)) << (lane_index() & ~(SPAN - 1u))));
}

// Which candidates survive: those up to the cut, less the last of those at it if there are too many.
// Calls mark(side, chunk, lanes), with side 0 for kept paths and 1 for flipped ones.
template <class Mark>
CALLED_ONCE void settle_ties(Fork& fork, Word cut, Mark mark) {
    const auto candidates = [&](int i) INLINE_LAMBDA {
        return as_int(i < CHUNKS ? fork.metric(i) : fork.if_flipped[i - CHUNKS]);
    };
    if constexpr (FRAMES > 1) {
        Word places = word(LIST_SIZE);
        UNROLL for (int i = 0; i < 2; i++) places -=
            count_in_frame(word(ballot(candidates(i) < as_int(cut))));
        UNROLL for (int i = 0; i < 2; i++) {
            const Word tied = word(ballot(candidates(i) == as_int(cut)));
            const Word earlier = count_in_frame(tied & ((word(1) << lane_index()) - 1u));
            mark(i, 0,
                 ballot(candidates(i) + as_int(all_ones_if(as_int(earlier) < as_int(places))) < as_int(cut)));
            places -= count_in_frame(tied);
        }
    } else {
        int places = LIST_SIZE;
        NO_UNROLL for (int i = 0; i < 2 * CHUNKS; i++) places -= ones_in(ballot(candidates(i) < as_int(cut)));
        NO_UNROLL for (int i = 0; i < 2 * CHUNKS; i++) {
            const u32 tied = ballot(candidates(i) == as_int(cut));
            u32 late = ones_in(tied) > places ? tied : 0;
            for (; late && places; places--) late &= late - 1;
            places -= late ? 0 : ones_in(tied);
            mark(i / CHUNKS, i % CHUNKS, ballot(candidates(i) <= as_int(cut)) ^ late);
        }
    }
}

template <class Mark>
CALLED_ONCE void mark_survivors(Fork& fork, Mark mark) {
    // Whole numbers tie often, but have room below them for the rule that parts them.
    constexpr bool KEYED = FIXED && SORTS;
    const auto key = [&](int side, int chunk) INLINE_LAMBDA {
        const Word metric = side ? fork.if_flipped[chunk] : fork.metric(chunk);
        return KEYED ? metric << 11 | (path_index(chunk) + 1024u * side) : metric;
    };
    Word cut;
    if constexpr (SORTS) {
        Word kept[CHUNKS], flipped[CHUNKS];
        UNROLL for (int i = 0; i < CHUNKS; i++) kept[i] = key(0, i), flipped[i] = key(1, i);
        cut = cut_by_sorting(kept, flipped);
    } else {
        cut = cut_by_bisection(fork.held[Paths::METRIC], fork.if_flipped,
                               from_lane(least_in_frame(fork.best_flipped()), 0),
                               from_lane(fork.worst_kept(), 0));
    }
    int count = 0;
    FOR_EACH_CHUNK {
        const u32 kept = ballot(as_int(key(0, chunk)) <= as_int(cut));
        const u32 flipped = ballot(as_int(key(1, chunk)) <= as_int(cut));
        mark(0, chunk, kept);
        mark(1, chunk, flipped);
        count += ones_in(kept) + ones_in(flipped);
    }
    if (!KEYED && count > CHUNKS * LANES) settle_ties(fork, cut, mark);
}

CALLED_ONCE void select_within_chunk(Fork& fork) {
    u32 kept, flipped;
    mark_survivors(fork, [&](int side, int, u32 lanes) INLINE_LAMBDA { (side ? flipped : kept) = lanes; });
    const Merged merged = merged_lanes(kept, flipped);
    UNROLL for (int w = 0; w < Paths::WORDS; w++) {
        const Word own = shuffle_within<SPAN>(fork.held[w][0], merged.lane);
        if (w == Paths::METRIC || w == Paths::SUMS) {
            fork.held[w][0] = choose(merged.is_b, shuffle_within<SPAN>(fork.flipped(w, 0), merged.lane), own);
        } else {
            fork.held[w][0] = w == Paths::ORIGINS ? own ^ (all_ones_if(merged.is_b) & SIGN_BIT) : own;
        }
    }
}

template <class Long>  // so that a short list does not compile it
STAGE void select_across_chunks(Long& fork) {
    // A warp's threads would race to write the marks, so one of them does.
    mark_survivors(fork, [&](int side, int chunk, u32 lanes) INLINE_LAMBDA {
        if (own_slot() == 0) fork.marks[2 * chunk + side] = lanes;
    });
    lane_sync();
    int placed = 0;
    FOR_EACH_CHUNK {
        const Merge merge{fork.marks[2 * chunk], fork.marks[2 * chunk + 1]};
        Word kept[Paths::WORDS], flipped[Paths::WORDS];
        UNROLL for (int w = 0; w < Paths::WORDS; w++) kept[w] = fork.held[w][chunk],
                                                      flipped[w] = fork.flipped(w, chunk);
        UNROLL for (int w = 0; w < Paths::WORDS; w++) {
            merge.write(reinterpret_cast<u32*>(fork.staged[w]) + placed, kept[w], flipped[w]);
        }
        placed += ones_in(merge.from_a) + ones_in(merge.from_b);
    }
    lane_sync();
    FOR_EACH_CHUNK {
        UNROLL for (int w = 0; w < Paths::WORDS; w++) fork.held[w][chunk] = Rows<Word>{fork.staged[w]}[chunk];
    }
}

// Returns false if every path just keeps its decision.
template <class Any>
CALLED_ONCE bool select_survivors(Any& fork) {
    if (!ballot(as_int(fork.best_flipped()) < as_int(fork.worst_kept()))) return false;
    if constexpr (CHUNKS == 1) {
        select_within_chunk(fork);
    } else {
        select_across_chunks(fork);
    }
    return true;
}
