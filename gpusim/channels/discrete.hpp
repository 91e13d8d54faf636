// The binary symmetric and the erasure channel. Bit i is hit where word i of the noise is below a threshold.
// The table is that threshold, and the LLRs of a 0 that is spared and of one that is hit.
#pragma once

#include "chain/channel.hpp"

STAGE void receive(const Philox philox, const u32* channel, int count, Rows<Word> code_bits, Rows<Real> llr) {
    const Real spared = number_at(channel, 1), hit = number_at(channel, 2);
    NO_UNROLL for (int first = 8 * team_rank(); first < count; first += 8 * team_size()) {
        Word random[8];
        philox.draw<2>(NOISE, first / 4, random);
        const Word bits = code_bits[first / 32] >> (first % 32);
        UNROLL for (int i = 0; i < 8; i++) {
            // Adding 0 takes the sign off an erasure.
            (llr + first)[i] =
                flip_sign(choose(random[i] < channel[0], hit, spared), bits << (31 - i)) + 0.0f;
        }
    }
    team_sync();
}
