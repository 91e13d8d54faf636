// Eight lanes: AVX2 with FMA.
#pragma once

INLINE Real fused(Real a, Real b, Real c) { return _mm256_fmadd_ps(a, b, c); }
INLINE Real square_root(Real x) { return _mm256_sqrt_ps(x); }
INLINE Real minimum(Real a, Real b) { return _mm256_min_ps(a, b); }
INLINE Real maximum(Real a, Real b) { return _mm256_max_ps(a, b); }
INLINE unsigned ballot(Mask mask) { return _mm256_movemask_ps((__m256)mask); }
INLINE Word shuffle(Word value, Word source) {
    return (Word)_mm256_permutevar8x32_epi32((__m256i)value, (__m256i)source);
}
INLINE Pairs multiply_low_halves(Pairs a, Pairs b) { return (Pairs)_mm256_mul_epu32((__m256i)a, (__m256i)b); }
