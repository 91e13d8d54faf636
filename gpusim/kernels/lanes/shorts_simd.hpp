// Shorts as a SIMD register of 2 LANES numbers.
#pragma once

typedef short Shorts __attribute__((vector_size(VECTOR_BYTES)));

INLINE Word as_word(Shorts x) { return (Word)x; }
INLINE Shorts as_shorts(Word x) { return (Shorts)x; }
INLINE Int low_half(Shorts x) { return as_int(as_word(x) << 16) >> 16; }
INLINE Int high_half(Shorts x) { return (Int)x >> 16; }

// From the low 16 bits of each.
INLINE Shorts shorts(Word low, Word high) {
#if VECTOR_BYTES == 32
    return (Shorts)_mm256_blend_epi16((__m256i)low, (__m256i)(high << 16), 0xaa);
#else
    return as_shorts((low & 0xffffu) | high << 16);
#endif
}

INLINE Shorts minimum(Shorts a, Shorts b) { return a < b ? a : b; }
INLINE Shorts maximum(Shorts a, Shorts b) { return a < b ? b : a; }
INLINE Shorts magnitude(Shorts x) { return x < 0 ? -x : x; }

// Bit 15 negates the low half, and bit 31 the high one.
INLINE Shorts flip_sign(Shorts x, Word top_bits) {
#if VECTOR_BYTES == 32
    return (Shorts)_mm256_sign_epi16((__m256i)x, (__m256i)(top_bits | 0x00010001u));
#else
    return as_shorts(top_bits) < 0 ? -x : x;
#endif
}

INLINE Shorts smaller_with_product_sign(Shorts a, Shorts b) { return maximum(minimum(a, b), -maximum(a, b)); }

// a + b, held between -LIMIT and LIMIT, as a and b are.
template <int LIMIT>
INLINE Shorts saturated_sum(Shorts a, Shorts b) {
    const Shorts zero = {}, limit = zero + static_cast<short>(LIMIT);
    if constexpr (LIMIT < 1 << 14) return maximum(minimum(a + b, limit), -limit);
#if VECTOR_BYTES == 64 && defined(__AVX512BW__)
    const Shorts sum = (Shorts)_mm512_adds_epi16((__m512i)a, (__m512i)b);
#elif VECTOR_BYTES == 32
    const Shorts sum = (Shorts)_mm256_adds_epi16((__m256i)a, (__m256i)b);
#elif defined(__aarch64__)
    const Shorts sum = (Shorts)vqaddq_s16((int16x8_t)a, (int16x8_t)b);
#else
    const Shorts sum = a + maximum(minimum(b, limit - maximum(a, zero)), -limit - minimum(a, zero));
#endif
    return maximum(LIMIT < 0x7fff ? minimum(sum, limit) : sum, -limit);
}

// Bit 15 where the low halves are equal, and bit 31 where the high ones are.
INLINE Word equal_halves(Shorts a, Shorts b) { return (Word)(a == b) & SIGN_BITS; }
