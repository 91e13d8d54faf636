// SC decoding of up to 32 positions in registers. Bit i of `unfrozen` describes position i of u, and bit i of
// the result is position i of the subtree's codeword.
#pragma once

#include "decoders/nodes.hpp"

// Min-sum SC on a single parity check: if the parity is odd, flip the least reliable decision.
template <int SIZE>
INLINE Word decode_parity_check(const Real* llr) {
    const Word bits = hard_decisions<SIZE>(llr);
    Real least = magnitude(llr[0]);
    UNROLL for (int i = 1; i < SIZE; i++) least = minimum(least, magnitude(llr[i]));
    Word weakest = word(0);
    UNROLL for (int i = 0; i < SIZE; i++) weakest |= all_ones_if(magnitude(llr[i]) == least) & (1u << i);
    Word odd = bits;
    UNROLL for (int shift = SIZE / 2; shift; shift /= 2) odd ^= odd >> shift;
    return bits ^ (weakest & -weakest & -(odd & 1u));
}

template <int SIZE, class Llrs>
INLINE Word decode_subtree(Llrs llr, u32 unfrozen);

constexpr int LARGEST_ROLLED = LANES < 32 || EXACT ? 32 : 16;  // chosen by what spills on a GPU

// The codewords of a node's two children.
// Large nodes loop over their children, so that the code of a subtree stays in the instruction cache.
template <int HALF, class Llrs>
INLINE void decode_children(Llrs llr, u32 in_left, u32 in_right, Word& left, Word& right) {
    right = word(0);
    const auto decode_side = [&](int side) INLINE_LAMBDA {
        const u32 unfrozen = side ? in_right : in_left;
        left = right;
        right = word(0);
        if (!unfrozen) return;
        Real child[HALF];
        if (side == 0) {
            check_nodes<HALF>(llr, llr + HALF, child);
        } else if (in_left) {
            UNROLL for (int i = 0; i < HALF; i++) child[i] =
                variable_node(llr[i], llr[i + HALF], left << (31 - i));
        } else {
            UNROLL for (int i = 0; i < HALF; i++) child[i] = llr[i] + llr[i + HALF];
        }
        right = decode_subtree<HALF>(child, unfrozen);
    };
    if constexpr (HALF >= 4 && HALF <= LARGEST_ROLLED) {
        NO_UNROLL for (int side = 0; side < 2; side++) decode_side(side = opaque(side));
    } else {
        decode_side(0);
        decode_side(1);
    }
}

// At least one position is unfrozen.
template <int SIZE, class Llrs>
INLINE Word decode_subtree(Llrs llr, u32 unfrozen) {
    constexpr u32 ALL = ~0u >> (32 - SIZE);
    if constexpr (SIZE == 1) {
        return hard_decisions<1>(llr);
    } else {
        if (unfrozen == ALL) return hard_decisions<SIZE>(llr);
        if (!EXACT && SIZE >= 4 && unfrozen == ALL - 1) return decode_parity_check<SIZE>(llr);
        constexpr int HALF = SIZE / 2;
        Word left, right;
        decode_children<HALF>(llr, unfrozen & (ALL >> HALF), unfrozen >> HALF, left, right);
        return (left ^ right) | (right << HALF);
    }
}
