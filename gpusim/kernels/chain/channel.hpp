// BPSK over AWGN or Rayleigh fading: code bits in, LLRs out.
// Bits are rows of words, bit j of row r being position 32 r + j. LLRs are a row per position.
//
// Noise is Box-Muller on one random word per pair of positions: 16 bits of radius and 16 of angle. The 32
// outermost radii, where steps would be coarse, get 31 more bits, which carry the tail to 8.1 sigma.
// It is added as y = s (h + n): the same in law as h s + n, and all codes then meet the same error patterns.
#pragma once

#include "chain/elementary.hpp"
#include "chain/philox.hpp"

constexpr u32 REFINED_RADII = 32;

struct Channel {
    float llr_mean;  // 2 / sigma^2
    int fading;
};

// A uniform number in (0, 2^17) for the radius.
INLINE Real coarse_uniform(Word random) { return to_real(as_int((random >> 15) | 1u)); }

STAGE void refine_tails(const Philox& philox, u32 block, const Word* random, Real* uniform) {
    Word extra[4];
    philox.draw<1>(NOISE_TAIL, block, extra);
    UNROLL for (int i = 0; i < 4; i++) {
        const Word radius = random[i] >> 16;
        const Real fraction = (to_real(as_int(extra[i] >> 1)) + 0.5f) * (1.0f / (1u << 30));
        uniform[i] = choose(radius < REFINED_RADII, to_real(as_int(radius * 2u)) + fraction, uniform[i]);
    }
}

// Gaussian noise of variance 1/2 for 8 * BLOCKS positions, as radius[i] * direction[2 i + j].
template <int BLOCKS>
INLINE void draw_noise(const Philox& philox, u32 first_block, Real* radius, Real* direction) {
    Word random[4 * BLOCKS];
    Real uniform[4 * BLOCKS];
    philox.draw<BLOCKS>(NOISE, first_block, random);
    UNROLL for (int i = 0; i < 4 * BLOCKS; i++) uniform[i] = coarse_uniform(random[i]);
    UNROLL for (int block = 0; block < BLOCKS; block++) {
        const Word* four = random + 4 * block;
        const Word least = minimum(minimum(four[0], four[1]), minimum(four[2], four[3]));
        if (ballot(least < REFINED_RADII << 16)) {
            refine_tails(philox, first_block + block, four, uniform + 4 * block);
        }
    }
    UNROLL for (int first = 0; first < 4 * BLOCKS; first += INTERLEAVE) {
        const auto words = several<INTERLEAVE>([&](int i) INLINE_LAMBDA { return random[first + i]; });
        const auto uniforms = several<INTERLEAVE>([&](int i) INLINE_LAMBDA { return uniform[first + i]; });
        const auto radii = flip_sign(square_root(negative_log<17>(uniforms)), words << 16);
        auto sines = radii, cosines = radii;
        sine_and_cosine(fused(to_real(as_int(words & 0x7fffu)), real(0x1p-15f), real(0x1p-16f - 0.5f)), sines,
                        cosines);
        UNROLL for (int i = 0; i < INTERLEAVE; i++) {
            radius[first + i] = radii.each[i];
            direction[2 * (first + i)] = cosines.each[i];
            direction[2 * (first + i) + 1] = sines.each[i];
        }
    }
}

template <int COUNT>
INLINE void draw_gains(const Philox& philox, u32 first_block, Real* gain) {
    Word random[COUNT];
    philox.draw<COUNT / 4>(FADING, first_block, random);
    UNROLL for (int first = 0; first < COUNT; first += INTERLEAVE) {
        const auto words = several<INTERLEAVE>([&](int i) INLINE_LAMBDA { return random[first + i]; });
        const auto gains = square_root(negative_log<24>(to_real(as_int((words >> 8) | 1u))));
        UNROLL for (int i = 0; i < INTERLEAVE; i++) gain[first + i] = gains.each[i];
    }
}

// The LLRs of 32 `rows` positions. The loop's body is kept small enough for a CPU's cache of decoded
// instructions.
template <bool FADING_CHANNEL>
INLINE void receive_rows(const Philox& philox, float llr_mean, int rows, Rows<Word> code_bits,
                         Rows<Real> llr) {
    constexpr int BLOCKS = INTERLEAVE > 1 && !FADING_CHANNEL ? 2 : 1, COUNT = 8 * BLOCKS;
    const Real spread = 2.0f * square_root(real(llr_mean));
    NO_UNROLL for (int first = COUNT * team_rank(); first < 32 * rows; first += COUNT * team_size()) {
        Real radius[COUNT / 2], direction[COUNT], gain[COUNT];
        draw_noise<BLOCKS>(philox, first / 8, radius, direction);
        if constexpr (FADING_CHANNEL) draw_gains<COUNT>(philox, first / 4, gain);
        const Word bits = code_bits[first / 32] >> (first % 32);
        UNROLL for (int i = 0; i < COUNT; i++) {
            Real value;
            if constexpr (FADING_CHANNEL) {
                value = gain[i] * fused(radius[i / 2] * spread, direction[i], gain[i] * llr_mean);
            } else {
                value = fused(radius[i / 2] * spread, direction[i], real(llr_mean));
            }
            (llr + first)[i] = flip_sign(value, bits << (31 - i));
        }
    }
}

STAGE void receive(const Philox philox, Channel channel, int rows, Rows<Word> bits, Rows<Real> llr) {
    if (channel.fading) {
        receive_rows<true>(philox, channel.llr_mean, rows, bits, llr);
    } else {
        receive_rows<false>(philox, channel.llr_mean, rows, bits, llr);
    }
    team_sync();
}
