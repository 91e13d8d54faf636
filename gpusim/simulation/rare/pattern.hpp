// Draws the positions whose noise a frame shifts, as N / 32 rows of bits. One warp's work.
// From the leaf up, a variable node keeps both of its inputs and a check node one at random.
#pragma once

#include "chain/philox.hpp"
#include "simulation/rare/mixture.hpp"

// Bit j: whether position `first` + j of the node at `stage` would go to a check node's lower input.
INLINE Word lower_inputs(Mixture mixture, const Philox& philox, Word code, int stage, int first) {
    const int random_bit = (1 << stage) + first;
    Word random[8];
    philox.draw<MAPPED ? 2 : 1>(SHIFT, 1 + 2 * (random_bit / 32), random);
    if constexpr (!MAPPED) return ~random[0] >> (random_bit % 32);
    Word planes[ODDS_BITS + 1], lower = word(0);
    for_each_lane([&](int lane) {
        const u32 own = in_lane(code, lane);
        int bit;
        const u32* odds = mixture.odds(stage, own & (UNSHIFTED | LISTED) ? 0 : own & PLACE, first, bit);
        UNROLL for (int plane = 0; plane <= ODDS_BITS; plane++) in_lane(planes[plane], lane) =
            odds[plane] >> bit;
    });
    UNROLL for (int plane = 0; plane < ODDS_BITS; plane++) {  // random < odds, from the lowest digit up
        const Word digit = random[ODDS_BITS - 1 - plane] >> (random_bit % 32);
        lower = (~digit & planes[plane]) | (~(digit ^ planes[plane]) & lower);
    }
    return lower | planes[ODDS_BITS];
}

STAGE void draw_pattern(Mixture mixture, const Philox philox, Word code, int rows, Rows<Word> pattern) {
    for (int row = 1; row < rows; row++) pattern[row] = word(0);
    pattern[0] = all_ones_if((code & (UNSHIFTED | LISTED)) == 0u) & 1u;
    NO_UNROLL for (int stage = 0; stage < mixture.stages(); stage++) {
        const int half = 1 << stage;
        const Word both = -((code >> stage) & 1u);
        NO_UNROLL for (int first = 0; first < half; first += 32) {
            const Word ones = pattern[first / 32];
            if (!ballot(ones != 0u)) continue;
            const Word lower = lower_inputs(mixture, philox, code, stage, first);
            pattern[first / 32] = ones & (lower | both);
            pattern[(half + first) / 32] |= (ones & (~lower | both)) << (half % 32);
        }
    }
    for_each_lane([&](int lane) {
        if (!(in_lane(code, lane) & LISTED)) return;
        const u32* listed = mixture.listed(in_lane(code, lane));
        for (u32 i = 1; i <= listed[0]; i++) in_lane(pattern[listed[i] / 32], lane) |= 1u << (listed[i] % 32);
    });
}
