// SC decoding of a node of 64 positions, on chip. Bit i of `unfrozen` describes position i of u. Results are
// codewords, in the order of llrs.hpp.
//
// Nodes of rate 1 and single parity checks are decided at once, which equals min-sum SC but for ties. In
// fixed point ties are common, so a node that has one is decoded through its children after all. Such a frame
// is as good as lost, so that happens about as often as errors do.
#pragma once

#include "decoders/sc/llrs.hpp"

// If the parity is odd, flips the least reliable decision. False if a tie leaves the word in doubt.
template <int ROWS, class Llrs>
INLINE bool decode_parity_check(Llrs llr, Word& codeword) {
    const Word bits = decisions<ROWS>(llr);
    auto least = magnitude(llr[0]);
    UNROLL for (int r = 1; r < ROWS; r++) least = minimum(least, magnitude(llr[r]));
    Word odd = FIXED ? bits ^ bits >> 16 : bits, weakest = word(0);
    UNROLL for (int shift = ROWS / 2; shift; shift /= 2) odd ^= odd >> shift;
    const Word if_odd = -(odd & 1u);
    if constexpr (FIXED) {
        least = minimum(least, swap_halves(least));
        UNROLL for (int r = 0; r < ROWS; r++) weakest |= equal_halves(magnitude(llr[r]), least) >> (15 - r);
        codeword = bits ^ (weakest & if_odd);
        return !ballot((weakest & (weakest - 1u) & (if_odd | all_ones_if(as_word(least) == 0u))) != 0u);
    } else {
        weakest = bits_where<ROWS>([&](int r) INLINE_LAMBDA { return magnitude(llr[r]) == least; });
        codeword = bits ^ (weakest & -weakest & if_odd);
        return true;
    }
}

INLINE Word decode_row(Real llr, u32) { return hard_decisions<1>(&llr); }

INLINE Word decode_row(Shorts llr, u32 unfrozen) {
    const Shorts other = swap_halves(llr);
    const Shorts check = smaller_with_product_sign(llr, other);
    const Word first = unfrozen & 1 ? as_word(check) & SIGN_BITS : word(0);  // in both halves
    const Word second = unfrozen & 2 ? as_word(variable_node(other, llr, first)) & SIGN_BIT : word(0);
    return (second | (first ^ second) >> 16) >> 15;
}

template <int ROWS>
INLINE Word decode_subtree(Llr* llr, u32 unfrozen);

// The codewords of a node's two children, from the lower and the upper HALF of its rows.
// Large nodes loop over their children, so that the code of a subtree stays in the instruction cache.
template <int HALF, class Lower>
INLINE void decode_children(Lower a, Llr* b, u32 in_left, u32 in_right, Word& left, Word& right) {
    right = word(0);
    const auto decode_side = [&](int side) INLINE_LAMBDA {
        const u32 unfrozen = side ? in_right : in_left;
        left = right;
        right = word(0);
        if (!unfrozen) return;
        if constexpr (HALF >= 4) keep_in_loop<HALF>(a), keep_in_loop<HALF>(b);
        Llr child[HALF];
        if (side == 0) {
            left_child<HALF>(a, b, child);
        } else if (in_left) {
            UNROLL for (int r = 0; r < HALF; r++) child[r] = variable_node(a[r], b[r], at_signs(left, r));
        } else {
            UNROLL for (int r = 0; r < HALF; r++) child[r] = variable_node(a[r], b[r]);
        }
        right = decode_subtree<HALF>(child, unfrozen);
    };
    if constexpr (HALF * PER_ROW >= 4) {
        NO_UNROLL for (int side = 0; side < 2; side++) decode_side(side = opaque(side));
    } else {
        decode_side(0);
        decode_side(1);
    }
}

// At least one position is unfrozen.
template <int ROWS>
INLINE Word decode_subtree(Llr* llr, u32 unfrozen) {
    if constexpr (ROWS == 1) {
        return decode_row(llr[0], unfrozen);
    } else {
        constexpr int SIZE = ROWS * PER_ROW, HALF = ROWS / 2;
        constexpr u32 ALL = ~0u >> (32 - SIZE);
        Word left, right;
        if (unfrozen == ALL && !has_tie<ROWS>(llr)) return decisions<ROWS>(llr);
        if (!EXACT && SIZE >= 4 && unfrozen == ALL - 1 && decode_parity_check<ROWS>(llr, left)) return left;
        decode_children<HALF>(llr, llr + HALF, unfrozen & (ALL >> SIZE / 2), unfrozen >> SIZE / 2, left,
                              right);
        return (left ^ right) | (right << HALF);
    }
}

// From the lower and the upper half of its LLRs.
template <class Lower>
INLINE void decode_64(Lower a, Llr* b, const u32* unfrozen, Rows<Word> bits) {
    const u32 in_left = unfrozen[0], in_right = unfrozen[1];
    if ((in_left & in_right) == ~0u && !has_tie<WORD_ROWS>(a) && !has_tie<WORD_ROWS>(b)) {
        bits[0] = decisions<WORD_ROWS>(a);
        bits[1] = decisions<WORD_ROWS>(b);
    } else {
        Word left, right;
        decode_children<WORD_ROWS>(a, b, in_left, in_right, left, right);
        bits[0] = left ^ right;
        bits[1] = right;
    }
}
