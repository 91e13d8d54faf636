// Gaussian noise and Rayleigh gains, which the channels share.
//
// Noise is Box-Muller on one random word per pair of positions: 16 bits of radius and 16 of angle. The 32
// outermost radii, where steps would be coarse, get 31 more bits, which carry the tail to 8.1 sigma.
#pragma once

#include "chain/channel.hpp"
#include "chain/elementary.hpp"

constexpr u32 REFINED_RADII = 32;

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

// The first of three steps: the random words of 4 BLOCKS pairs, and the uniform numbers for their radii.
template <int BLOCKS>
INLINE void draw_uniforms(const Philox& philox, u32 first_block, Word* random, Real* uniform) {
    Word drawn[4 * BLOCKS], least = word(~0u);
    philox.draw<BLOCKS>(NOISE, first_block, drawn);
    UNROLL for (int i = 0; i < 4 * BLOCKS; i++) {
        random[i] = drawn[i];
        uniform[i] = coarse_uniform(drawn[i]);
        least = minimum(least, drawn[i]);
    }
    if (!ballot(least < REFINED_RADII << 16)) return;
    UNROLL for (int block = 0; block < BLOCKS; block++) {
        const Word* four = random + 4 * block;
        least = minimum(minimum(four[0], four[1]), minimum(four[2], four[3]));
        if (BLOCKS == 1 || ballot(least < REFINED_RADII << 16)) {
            refine_tails(philox, first_block + block, four, uniform + 4 * block);
        }
    }
}

// The second: INTERLEAVE uniform numbers become the squares of radii.
INLINE void to_squares(Real* uniform) {
    const auto squares =
        negative_log<17>(several<INTERLEAVE>([&](int i) INLINE_LAMBDA { return uniform[i]; }));
    UNROLL for (int i = 0; i < INTERLEAVE; i++) uniform[i] = squares.each[i];
}

// The third, for INTERLEAVE pairs.
INLINE void to_polar(const Word* random, const Real* square, Real* radius, Real* direction) {
    const auto words = several<INTERLEAVE>([&](int i) INLINE_LAMBDA { return random[i]; });
    auto sines = several<INTERLEAVE>([](int) INLINE_LAMBDA { return real(0); }), cosines = sines;
    sine_and_cosine(fused(to_real(as_int(words & 0x7fffu)), real(0x1p-15f), real(0x1p-16f - 0.5f)), sines,
                    cosines);
    UNROLL for (int i = 0; i < INTERLEAVE; i++) {
        radius[i] = flip_sign(square_root(square[i]), words.each[i] << 16);
        direction[2 * i] = cosines.each[i];
        direction[2 * i + 1] = sines.each[i];
    }
}

// Gaussian noise of variance 1/2 for 8 * BLOCKS positions, as radius[i] * direction[2 i + j].
template <int BLOCKS>
INLINE void draw_noise(const Philox& philox, u32 first_block, Real* radius, Real* direction) {
    Word random[4 * BLOCKS];
    Real square[4 * BLOCKS];
    draw_uniforms<BLOCKS>(philox, first_block, random, square);
    UNROLL for (int first = 0; first < 4 * BLOCKS; first += INTERLEAVE) {
        to_squares(square + first);
        to_polar(random + first, square + first, radius + first, direction + 2 * first);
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

// The gains of fades that last for many bits, asked for in rising order.
struct Fades {
    int block = -1;
    Real gain[4];

    INLINE Real operator()(const Philox& philox, int fade) {
        if (fade / 4 != block) draw(philox, block = fade / 4);
        return fade & 2 ? (fade & 1 ? gain[3] : gain[2]) : (fade & 1 ? gain[1] : gain[0]);
    }
    STAGE void draw(const Philox& philox, int first_block) { draw_gains<4>(philox, first_block, gain); }
};
