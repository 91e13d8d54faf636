// Shorts in a thread. Most GPUs have no 16-bit vector instructions, so each formula unpacks its operands
// once, and works on 32-bit numbers. shorts_simd.hpp says what the operations do.
#pragma once

struct Shorts {
    Word bits;
};

INLINE Word as_word(Shorts x) { return x.bits; }
INLINE Shorts as_shorts(Word x) { return {x}; }
INLINE Int low_half(Shorts x) { return static_cast<short>(x.bits); }
INLINE Int high_half(Shorts x) { return as_int(x.bits) >> 16; }
INLINE Shorts shorts(Word low, Word high) { return {(low & 0xffffu) | high << 16}; }

template <class Formula>
INLINE Shorts in_each_half(Shorts a, Shorts b, Formula formula) {
    return shorts(formula(low_half(a), low_half(b)), formula(high_half(a), high_half(b)));
}
INLINE Int lesser(Int a, Int b) { return a < b ? a : b; }
INLINE Int greater(Int a, Int b) { return a < b ? b : a; }

INLINE Shorts minimum(Shorts a, Shorts b) {
    return in_each_half(a, b, [](Int x, Int y) { return lesser(x, y); });
}
INLINE Shorts maximum(Shorts a, Shorts b) {
    return in_each_half(a, b, [](Int x, Int y) { return greater(x, y); });
}

// Inverting a half and adding 1 negates it. Its top bit is kept out of the sum, so that nothing carries on.
INLINE Shorts flip_sign(Shorts x, Word top_bits) {
    const Word ones = (top_bits & SIGN_BITS) >> 15, inverted = x.bits ^ ones * 0xffffu;
    return {((inverted & ~SIGN_BITS) + ones) ^ (inverted & SIGN_BITS)};
}
INLINE Shorts magnitude(Shorts x) {
    const Word ones = (x.bits & SIGN_BITS) >> 15;
    return {(x.bits ^ ones * 0xffffu) + ones};
}

INLINE Shorts smaller_with_product_sign(Shorts a, Shorts b) {
    return in_each_half(a, b, [](Int x, Int y) { return greater(lesser(x, y), -greater(x, y)); });
}

template <int LIMIT>
INLINE Shorts saturated_sum(Shorts a, Shorts b) {
    return in_each_half(a, b, [](Int x, Int y) { return greater(lesser(x + y, LIMIT), -LIMIT); });
}

INLINE Word equal_halves(Shorts a, Shorts b) {
    const Word differences = a.bits ^ b.bits;
    return ~(((differences & ~SIGN_BITS) + ~SIGN_BITS) | differences) & SIGN_BITS;
}
