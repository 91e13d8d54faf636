// Four lanes: NEON on 64-bit ARM, and plain C++ that the compiler vectorises on any other CPU.
#pragma once

#if defined(__aarch64__)
#include <arm_neon.h>

INLINE Real fused(Real a, Real b, Real c) { return vfmaq_f32(c, a, b); }
INLINE Real square_root(Real x) { return vsqrtq_f32(x); }
INLINE Real minimum(Real a, Real b) { return vminq_f32(a, b); }
INLINE Real maximum(Real a, Real b) { return vmaxq_f32(a, b); }
INLINE unsigned ballot(Mask mask) { return vaddvq_u32((uint32x4_t)((Word)mask & Word{1, 2, 4, 8})); }
INLINE Word shuffle(Word value, Word source) {
    const Word bytes = (source & 3u) * 0x04040404u + 0x03020100u;
    return (Word)vqtbl1q_u8((uint8x16_t)value, (uint8x16_t)bytes);
}
INLINE Pairs multiply_low_halves(Pairs a, Pairs b) {
    return (Pairs)vmull_u32(vmovn_u64((uint64x2_t)a), vmovn_u64((uint64x2_t)b));
}

#else

// Two roundings, not one: such a CPU may have no fused instruction, and the library's is very slow.
INLINE Real fused(Real a, Real b, Real c) { return a * b + c; }
INLINE Real square_root(Real x) {
    return Real{__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]), __builtin_sqrtf(x[3])};
}
INLINE Real minimum(Real a, Real b) { return a < b ? a : b; }
INLINE Real maximum(Real a, Real b) { return a > b ? a : b; }
INLINE unsigned ballot(Mask mask) { return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8); }
INLINE Word shuffle(Word value, Word source) {
    source &= 3u;
    return Word{value[source[0]], value[source[1]], value[source[2]], value[source[3]]};
}
INLINE Pairs multiply_low_halves(Pairs a, Pairs b) { return (a & 0xffffffffu) * (b & 0xffffffffu); }

#endif
