// Elementary functions as minimax polynomials, so that they vectorise and every target gives the same bits.
// Reals is a Real, or Several of them.
#pragma once

#include "lanes/several.hpp"

constexpr float LN_2 = 0.693147181f;
constexpr float LOG2_E = 1.44269504f;
constexpr u32 EXPONENT_BITS = 0xff800000u;
constexpr float LN_2_PER_EXPONENT_STEP = LN_2 / (1 << 23);

// -ln(x / 2^SCALE) for a normal x > 0, to a relative 1.1e-6.
template <int SCALE, class Reals>
INLINE Reals negative_log(Reals x) {
    const auto exponent = (as_word(x) - (0x3f3504f3u + (SCALE << 23))) & EXPONENT_BITS;  // around sqrt(1/2)
    const Reals t = fused(as_real(as_word(x) - exponent), real(1.0f / (1 << SCALE)), real(-1));
    const Reals ratio = polynomial(t, -1.00000097f, 0.500011129f, -0.333145089f, 0.249097444f, -0.204963297f,
                                   0.186678526f, -0.11896102f);
    return fused(to_real(as_int(exponent)), real(-LN_2_PER_EXPONENT_STEP), t * ratio);
}

// sin(pi t) and cos(pi t) for |t| <= 1/2, to 6e-7.
template <class Reals>
INLINE void sine_and_cosine(Reals t, Reals& sine, Reals& cosine) {
    const Reals square = t * t;
    sine = t * polynomial(square, 3.14158202f, -5.1671428f, 2.54189903f, -0.554636208f);
    cosine = polynomial(square, 0.999999954f, -4.93479286f, 4.05841194f, -1.33188031f, 0.219697058f);
}

// Splits e^x, |x| < 87, into power * (1 + fraction), where power is a power of two. Relative error 4e-7.
template <class Reals>
INLINE void split_exponential(Reals x, Reals& power, Reals& fraction) {
    const float rounder = 12582912.0f + 127;  // the sum's low bits are the biased exponent
    const Reals rounded = fused(x, real(LOG2_E), real(rounder));
    const Reals t = fused(x, real(LOG2_E), rounder - rounded);
    power = as_real(as_word(rounded) << 23);
    fraction = t * polynomial(t, 0.693147144f, 0.240223513f, 0.0555050021f, 0.00966624542f, 0.00133335385f);
}

template <class Reals>
INLINE Reals exponential_minus_one(Reals x) {
    Reals power, fraction;
    split_exponential(x, power, fraction);
    return fused(power, fraction, power - 1.0f);
}

// ln(1 + top / bottom) for top >= 0 and bottom > 0, to a relative 5e-7, with one division.
template <class Reals>
INLINE Reals log_of_one_plus_ratio(Reals top, Reals bottom) {
    const Reals sum = top + bottom;
    const auto exponent = (as_word(sum) - as_word(bottom) + 0x400000u) & EXPONENT_BITS;
    const Reals scaled = as_real(as_word(bottom) + exponent);
    const Reals s = (top + (bottom - scaled)) / (sum + scaled);  // what is left is 2 atanh(s)
    return fused(s, polynomial(s * s, 2.00000081f, 0.666336538f, 0.419690074f),
                 to_real(as_int(exponent)) * LN_2_PER_EXPONENT_STEP);
}

// e^-x for x >= 0; it stops falling at e^-80.
template <class Reals>
INLINE Reals negative_exponential(Reals x) {
    Reals power, fraction;
    split_exponential(0.0f - minimum(x, real(80)), power, fraction);
    return fused(power, fraction, power);
}

// ln(1 + e^-x) for x >= 0, to a relative 2e-6.
template <class Reals>
INLINE Reals log_one_plus_negative_exponential(Reals x) {
    const Reals e = negative_exponential(x);
    return e * polynomial(e, 0.999998732f, -0.499869656f, 0.331094487f, -0.235038591f, 0.149223851f,
                          -0.0664017787f, 0.0141410167f);
}
