// For Int, the operations that lanes.hpp has for Real; and a choice by sign bits.
#pragma once

#include "lanes/shorts.hpp"

INLINE Int minimum(Int a, Int b) { return a < b ? a : b; }
INLINE Int maximum(Int a, Int b) { return a < b ? b : a; }
INLINE Int magnitude(Int x) { return x < 0 ? -x : x; }
INLINE Int smaller_with_product_sign(Int a, Int b) { return maximum(minimum(a, b), -maximum(a, b)); }

INLINE Int shuffle(Int value, Word source) { return as_int(shuffle(as_word(value), source)); }

INLINE Int flip_sign(Int x, Word top_bit) {
#if VECTOR_BYTES == 32
    return (Int)_mm256_sign_epi32((__m256i)x, (__m256i)(top_bit | 1u));
#else
    return as_int(top_bit) < 0 ? -x : x;
#endif
}

// `yes` where the bit in the place of its sign is set, else `no`.
INLINE Real choose_by_sign(Word top_bit, Real yes, Real no) { return as_int(top_bit) < 0 ? yes : no; }
INLINE Shorts choose_by_sign(Word top_bits, Shorts yes, Shorts no) {
#if defined(__CUDACC__)
    const Word mask = ((top_bits & SIGN_BITS) >> 15) * 0xffffu;
    return as_shorts((as_word(yes) & mask) | (as_word(no) & ~mask));
#else
    return as_shorts(top_bits) < 0 ? yes : no;
#endif
}

INLINE Shorts choose(Mask mask, Shorts yes, Shorts no) {
    return as_shorts(choose(mask, as_word(yes), as_word(no)));
}
