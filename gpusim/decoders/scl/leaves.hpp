// The nodes that a list decoder takes whole. One warp's work.
// A node's LLRs are [chunk][size]. It adds its codeword to the paths' `sums`; that of a node that is not
// small repeats the word.
#pragma once

#include "decoders/scl/fork.hpp"
#include "decoders/scl/weakest.hpp"

struct Leaf {
    int stage, place;  // its first position among the current 32
    Rows<Llr> llr;

    INLINE int size() const { return 1 << stage; }
    INLINE u32 positions() const { return stage < WORD_STAGE ? low_bits(size()) << place : ~0u; }
    INLINE Rows<Llr> llr_of(int chunk) const { return llr + (chunk << stage); }
};

struct List : Fork {
    // By the path that entered the leaf.
    Weakest weakest;
    PerPath weight, position, parity_weight, parity_position;
};

INLINE void decode_frozen(Leaf leaf, Paths& paths) {
    FOR_EACH_CHUNK {
        const Rows<Llr> llr = leaf.llr_of(chunk);
        Llr cost = {};
        for (int i = 0; i < leaf.size(); i++) {
            const Llr against = minimum(llr[i], Llr{});
            cost -= EXACT ? against - doubt(llr[i]) : against;
        }
        paths.metric(chunk) = plus(paths.metric(chunk), cost);
    }
}

INLINE void offer_repetition(Leaf leaf, Fork& fork) {
    FOR_EACH_CHUNK {
        const Rows<Llr> llr = leaf.llr_of(chunk);
        Llr zeros = {}, ones = {}, either = {};
        for (int i = 0; i < leaf.size(); i++) {
            zeros -= minimum(llr[i], Llr{});
            ones += maximum(llr[i], Llr{});
            if (EXACT) either += doubt(llr[i]);
        }
        const Word base = EXACT ? plus(fork.metric(chunk), either) : fork.metric(chunk);
        fork.metric(chunk) = plus(base, minimum(zeros, ones));
        fork.if_flipped[chunk] = plus(base, maximum(zeros, ones));
        fork.sums(chunk) ^= all_ones_if(ones < zeros) & leaf.positions();
        fork.flip[chunk] = word(leaf.positions());
    }
}

// Min-sum on 4 to 32 positions, all unfrozen or, with `checked`, all but the first. Takes the hard decisions,
// and mends a wrong parity at the weakest position. `keys` gets [chunk][size].
INLINE void start_word(Leaf leaf, bool checked, Rows<Word> keys, List& list) {
    FOR_EACH_CHUNK {
        const Rows<Word> own = keys + (chunk << leaf.stage);
        Word hard = word(0), place = word(leaf.size());
        NO_UNROLL for (int i = leaf.size() - 4; i >= 0; i -= 4) {
            place -= 4u;
            hard = append_four(hard, [&](int j) INLINE_LAMBDA {
                const Llr llr = (leaf.llr_of(chunk) + i)[j];
                (own + i)[j] = Weakest::key(llr, place + static_cast<u32>(j));
                return llr < Llr{};
            });
        }
        list.weakest.start(chunk);
        Word weight = word(0), position = word(0);
        if (checked) {
            list.weakest.take(chunk, own, leaf.size(), weight, position);
            const Word odd = -parity(hard);
            hard ^= position & odd;
            list.metric(chunk) = plus(list.metric(chunk), as_llr(weight & odd));
            list.toggle(chunk) = (list.toggle(chunk) & ~SIGN_BIT) | (odd & SIGN_BIT);
        }
        list.parity_weight[chunk] = weight;
        list.parity_position[chunk] = position;
        list.sums(chunk) ^= hard << leaf.place;
    }
}

// Offers to flip the next weakest position, and with it the one that keeps the parity, if there is one.
CALLED_ONCE void offer_next_position(Leaf leaf, Rows<Word> keys, List& list) {
    FOR_EACH_CHUNK {
        Word position;
        list.weakest.take(chunk, keys + (chunk << leaf.stage), leaf.size(), list.weight[chunk], position);
        list.position[chunk] = (position | list.parity_position[chunk]) << leaf.place;
    }
    FOR_EACH_CHUNK {
        Word own[3];
        const auto entered = [&](int from, int i) INLINE_LAMBDA {
            return i == 0 ? list.weight[from] : i == 1 ? list.parity_weight[from] : list.position[from];
        };
        Parents(list.origin(leaf.stage, chunk)).read<3>(entered, own);
        list.if_flipped[chunk] =
            plus(list.metric(chunk), as_llr(own[0]) + flip_sign(as_llr(own[1]), list.toggle(chunk)));
        list.flip[chunk] = own[2];
    }
}

// Forks once for a repetition node, and for a word until no flip survives: later ones cost no less.
CALLED_ONCE void take_turns(Leaf leaf, bool repetition, bool checked, Rows<Word> keys, List& list) {
    const int free = leaf.size() - checked;
    int turns = EXACT || repetition ? 1 : free < LIST_SIZE - 1 ? free : LIST_SIZE - 1;
    NO_UNROLL for (; turns > 0; turns--) {
        if (!EXACT && !repetition) offer_next_position(leaf, keys, list);
        if (!select_survivors(list)) break;
    }
}

// Whether, in an all-unfrozen node, no path that leaves the hard decisions can survive at any leaf; if so
// their cost is added. Such a path costs at least the least magnitude, less ln(size) with the exact metric.
INLINE bool hard_decisions_suffice(int stage, Rows<Stored> node, Fork& fork) {
    const int rows = (1 << stage) / PACKED;
    Word best_flipped = word(~0u), worst_kept = word(0);
    FOR_EACH_CHUNK {
        const Rows<Stored> llr = node + chunk * rows;
        Stored weakest[2] = {magnitude(llr[0]), magnitude(llr[1])};
        for (int i = 2; i < rows; i += 2) {
            UNROLL for (int j = 0; j < 2; j++) weakest[j] = minimum(weakest[j], magnitude(llr[i + j]));
        }
        Llr least = least_of(minimum(weakest[0], weakest[1])), cost = {};
#if EXACT
        for (int i = 0; i < rows; i++) cost += doubt(llr[i]);
        least = maximum(least - stage * LN_2, real(0));
#endif
        best_flipped = minimum(best_flipped, plus(fork.metric(chunk), least));
        fork.if_flipped[chunk] = plus(fork.metric(chunk), cost);  // kept here until it is known to stand
        worst_kept = maximum(worst_kept, fork.if_flipped[chunk]);
    }
    // In fixed point a tie is left to the smaller nodes, whose rule for it is the stated one.
    if (ballot(best_flipped < greatest_in_frame(worst_kept) + static_cast<u32>(FIXED))) return false;
    FOR_EACH_CHUNK fork.metric(chunk) = fork.if_flipped[chunk];
    return true;
}
