// Fixed-point LLRs, by the rules of fixed_point.py. CHANNEL_BITS, FRACTION_BITS and INTERNAL_BITS are
// compile-time parameters, left out for float32.
//
// Row r of a node's LLRs is Shorts: position 2 r in the low half, and 2 r + 1 in the high half, of the same
// frame or path. A node of 2 h positions so has h rows, rows r and r + h / 2 meet as Reals do, and only a
// node of two positions has to look across halves.
//
// The code bits that go with 16 such rows are a word in split order: bit r for position 2 r, and bit 16 + r
// for 2 r + 1. Shifted left by 15 - r, it has row r's bits where its signs are.
#pragma once

#include "decoders/nodes.hpp"

#ifndef INTERNAL_BITS
#define CHANNEL_BITS 0
#define FRACTION_BITS 0
#define INTERNAL_BITS 0
#endif

constexpr bool FIXED = INTERNAL_BITS != 0;
constexpr int CHANNEL_LIMIT = (1 << CHANNEL_BITS) / 2 - 1, INTERNAL_LIMIT = (1 << INTERNAL_BITS) / 2 - 1;

// The low 16 bits are the quantised LLR. Adding 1.5 * 2^23 rounds to a whole number, and a half to even.
// The sum is saturated by its bits, which rise with it, and are negative if it is.
INLINE Word quantised_bits(Real llr) {
    constexpr int ZERO = 0x4b400000;
    const Int low = integer(ZERO - CHANNEL_LIMIT), high = integer(ZERO + CHANNEL_LIMIT);
    const Int sum = as_int(as_word(fused(llr, real(1 << FRACTION_BITS), real(0x1.8p23f))));
    const Int raised = sum < low ? low : sum;
    return as_word(raised < high ? raised : high);
}
INLINE Shorts quantise(Real even, Real odd) { return shorts(quantised_bits(even), quantised_bits(odd)); }

// The left child's code bits are bits 15 and 31 of `bits`. check_nodes of nodes.hpp takes Shorts as it is.
INLINE Shorts variable_node(Shorts a, Shorts b, Word bits) {
    return saturated_sum<INTERNAL_LIMIT>(flip_sign(a, bits), b);
}
INLINE Shorts variable_node(Shorts a, Shorts b) { return saturated_sum<INTERNAL_LIMIT>(a, b); }

// Of up to 16 rows, in split order: 1 where the LLR is below 0.
template <int ROWS, class Llrs>
INLINE Word split_decisions(Llrs llr) {
    Word bits = word(0);
    UNROLL for (int r = 0; r < ROWS; r++) bits |= (as_word(llr[r]) & SIGN_BITS) >> (15 - r);
    return bits;
}

// Swaps the bits that `mask` marks with those `shift` above them.
INLINE Word swap_bits(Word bits, int shift, u32 mask) {
    const Word differences = (bits ^ bits >> shift) & mask;
    return bits ^ differences ^ differences << shift;
}
INLINE Word from_split_order(Word bits) {
    bits = swap_bits(swap_bits(bits, 8, 0x0000ff00u), 4, 0x00f000f0u);
    return swap_bits(swap_bits(bits, 2, 0x0c0c0c0cu), 1, 0x22222222u);
}
INLINE Word to_split_order(Word bits) {
    bits = swap_bits(swap_bits(bits, 1, 0x22222222u), 2, 0x0c0c0c0cu);
    return swap_bits(swap_bits(bits, 4, 0x00f000f0u), 8, 0x0000ff00u);
}
