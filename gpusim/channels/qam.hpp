// Square QAM with the labels of 3GPP TS 38.211, section 5.1: a symbol's even bits choose its real part and
// its odd bits its imaginary part, each one of 2^LEVEL_BITS levels. Zeros fill the last symbol. The table is
// half the distance between levels, over sigma, and the symbols that share a fade. FADES and MAX_LOG are 0
// or 1.
#pragma once

#include "channels/noise.hpp"

constexpr int LEVELS = 1 << LEVEL_BITS;

// An odd number. Bit k of the label is the dimension's k-th bit.
INLINE constexpr float level_of(int label) {
    int level = 1;
    for (int k = LEVEL_BITS - 1; k > 0; k--) level = (LEVELS >> k) - (label >> k & 1 ? -level : level);
    return label & 1 ? -level : level;
}

// ln of the sum of e^metric over the labels whose bit k is `bit`.
INLINE Real log_likelihood(const Real* metric, int k, int bit) {
    Real largest = metric[bit << k], sum = real(0);
    UNROLL for (int label = 0; label < LEVELS; label++) {
        if ((label >> k & 1) == bit) largest = maximum(largest, metric[label]);
    }
    if constexpr (MAX_LOG) return largest;
    UNROLL for (int label = 0; label < LEVELS; label++) {
        if ((label >> k & 1) == bit) sum += negative_exponential(largest - metric[label]);
    }
    return largest - negative_log<0>(sum);
}

// The bits first, first + 2, ... of one dimension. `noise` has variance 1.
STAGE void receive_dimension(Real step, Real noise, int first, int count, Rows<Word> bits, Rows<Real> llr) {
    Real level = real(1), metric[LEVELS];
    UNROLL for (int k = LEVEL_BITS - 1; k >= 0; k--) {
        const int place = first + 2 * k;
        if (place < count) level = flip_sign(level, bits[place / 32] << (31 - place % 32));
        if (k) level = static_cast<float>(LEVELS >> k) - level;
    }
    UNROLL for (int label = 0; label < LEVELS; label++) {
        const Real distance = fused(level - level_of(label), step, noise);
        metric[label] = -0.5f * distance * distance;
    }
    UNROLL for (int k = 0; k < LEVEL_BITS; k++) {
        if (first + 2 * k < count)
            llr[first + 2 * k] = log_likelihood(metric, k, 0) - log_likelihood(metric, k, 1);
    }
}

STAGE void receive(const Philox philox, const u32* channel, int count, Rows<Word> bits, Rows<Real> llr) {
    Fades fades;
    NO_UNROLL for (int block = team_rank(); 8 * LEVEL_BITS * block < count; block += team_size()) {
        Real radius[4], direction[8];
        draw_noise<1>(philox, block, radius, direction);
        NO_UNROLL for (int i = 0; i < 8; i++) {
            const int symbol = 4 * block + i / 2;
            const Real step =
                FADES ? number_at(channel, 0) * fades(philox, symbol / channel[1]) : number_at(channel, 0);
            Real noise = real(0);
            UNROLL for (int j = 0; j < 8; j++) {  // an index that is not constant would leave the registers
                if (i == j) noise = radius[j / 2] * direction[j];
            }
            receive_dimension(step, noise * 1.41421356f, 2 * LEVEL_BITS * symbol + i % 2, count, bits, llr);
        }
    }
    team_sync();
}
