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
    UNROLL for (int i = 0; i < 4 * BLOCKS; i++) {
        radius[i] = flip_sign(square_root(negative_log<17>(uniform[i])), random[i] << 16);
        const Real half_turns =
            fused(to_real(as_int(random[i] & 0x7fffu)), real(0x1p-15f), real(0x1p-16f - 0.5f));
        sine_and_cosine(half_turns, direction[2 * i + 1], direction[2 * i]);
    }
}

// The LLRs of the 32 positions in row `row` of the code bits.
template <bool FADING_CHANNEL>
INLINE void receive_row(const Philox& philox, float llr_mean, int row, Word bits, Rows<Real> llr) {
    constexpr int BLOCKS = INTERLEAVE > 1 ? 2 : 1;
    const Real spread = 2.0f * square_root(real(llr_mean));
    NO_UNROLL for (int done = 0; done < 32; done += 8 * BLOCKS) {
        Real radius[4 * BLOCKS], direction[8 * BLOCKS];
        Word fade[8 * BLOCKS];
        draw_noise<BLOCKS>(philox, 4 * row + done / 8, radius, direction);
        if constexpr (FADING_CHANNEL) {
            philox.draw<BLOCKS>(FADING, 8 * row + done / 4, fade);
            philox.draw<BLOCKS>(FADING, 8 * row + done / 4 + BLOCKS, fade + 4 * BLOCKS);
        }
        UNROLL for (int i = 0; i < 8 * BLOCKS; i++) {
            Real value;
            if constexpr (FADING_CHANNEL) {
                const Real gain = square_root(negative_log<24>(to_real(as_int((fade[i] >> 8) | 1u))));
                value = gain * fused(radius[i / 2] * spread, direction[i], gain * llr_mean);
            } else {
                value = fused(radius[i / 2] * spread, direction[i], real(llr_mean));
            }
            llr[done + i] = flip_sign(value, bits << (31 - i));
        }
        bits >>= 8 * BLOCKS;
    }
}

STAGE void receive(const Philox philox, Channel channel, int rows, Rows<Word> bits, Rows<Real> llr) {
    if (channel.fading) {
        for (int row = team_rank(); row < rows; row += team_size()) {
            receive_row<true>(philox, channel.llr_mean, row, bits[row], llr + 32 * row);
        }
    } else {
        for (int row = team_rank(); row < rows; row += team_size()) {
            receive_row<false>(philox, channel.llr_mean, row, bits[row], llr + 32 * row);
        }
    }
    team_sync();
}
