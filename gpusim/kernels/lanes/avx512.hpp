// Sixteen lanes: AVX-512 F and DQ.
#pragma once

INLINE Real fused(Real a, Real b, Real c) { return _mm512_fmadd_ps(a, b, c); }
INLINE Real square_root(Real x) { return _mm512_sqrt_ps(x); }
INLINE Real minimum(Real a, Real b) { return _mm512_min_ps(a, b); }
INLINE Real maximum(Real a, Real b) { return _mm512_max_ps(a, b); }
INLINE Real smaller_magnitude(Real a, Real b) { return _mm512_range_ps(a, b, 0b1010); }
INLINE unsigned ballot(Mask mask) { return _mm512_movepi32_mask((__m512i)mask); }
INLINE Word shuffle(Word value, Word source) {
    return (Word)_mm512_permutexvar_epi32((__m512i)source, (__m512i)value);
}
INLINE Pairs multiply_low_halves(Pairs a, Pairs b) { return (Pairs)_mm512_mul_epu32((__m512i)a, (__m512i)b); }
