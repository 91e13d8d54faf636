// SC decoding of up to 32 positions in registers. Bit i of `unfrozen` describes position i of u, and bit i of
// the result is position i of the subtree's codeword.
#pragma once

#include "polar/nodes.hpp"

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

// At least one position is unfrozen.
template <int SIZE>
INLINE Word decode_subtree(const Real* llr, u32 unfrozen) {
    constexpr u32 ALL = ~0u >> (32 - SIZE);
    if constexpr (SIZE == 1) {
        return hard_decisions<1>(llr);
    } else {
        if (unfrozen == ALL) return hard_decisions<SIZE>(llr);
        if (!EXACT && SIZE >= 4 && unfrozen == ALL - 1) return decode_parity_check<SIZE>(llr);

        constexpr int HALF = SIZE / 2;
        const u32 in_left = unfrozen & (ALL >> HALF), in_right = unfrozen >> HALF;
        Real child[HALF];
        Word left = word(0), right = word(0);
        if (in_left) {
            UNROLL for (int i = 0; i < HALF; i++) child[i] = check_node(llr[i], llr[i + HALF]);
            left = decode_subtree<HALF>(child, in_left);
            UNROLL for (int i = 0; i < HALF; i++) child[i] =
                variable_node(llr[i], llr[i + HALF], left << (31 - i));
        } else {
            UNROLL for (int i = 0; i < HALF; i++) child[i] = llr[i] + llr[i + HALF];
        }
        if (in_right) right = decode_subtree<HALF>(child, in_right);
        return (left ^ right) | (right << HALF);
    }
}
