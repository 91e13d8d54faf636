// channels/bpsk.hpp with the density of each bit of `shifted` tilted by e^(-s L).
// That scales the mean of its LLR, and deepens its fade. FADES is the number of bits that share one: 0, 1
// or 2.
#pragma once

#include "channels/noise.hpp"

struct Tilt {
    Real mean, gain_of_one, gain_of_two;  // the last two scale a fade with one and with two shifted bits
};

STAGE void receive_shifted(const Philox philox, const u32* channel, Tilt tilt, int count,
                           Rows<Word> code_bits, Rows<Word> shifted, Rows<Real> llr) {
    const Real mean = number_at(channel, 0), spread = number_at(channel, 1);
    NO_UNROLL for (int first = 8 * team_rank(); first < count; first += 8 * team_size()) {
        Real radius[4], direction[8], gain[8];
        draw_noise<1>(philox, first / 8, radius, direction);
        if constexpr (FADES != 0)
            draw_gains<8 / (FADES + !FADES)>(philox, first / (4 * (FADES + !FADES)), gain);
        const Word bits = code_bits[first / 32] >> (first % 32), moved = shifted[first / 32] >> (first % 32);
        UNROLL for (int i = 0; i < 8; i++) {
            const Real own_mean = choose((moved & (1u << i)) != 0u, tilt.mean, mean);
            Real value;
            if constexpr (FADES != 0) {
                const u32 sharing = FADES == 2 ? 3u << (i & 6) : 1u << i;
                const Real deeper = choose((moved & sharing) != 0u, tilt.gain_of_one, real(1));
                const Real own =
                    gain[i / FADES] *
                    (FADES == 2 ? choose((~moved & sharing) == 0u, tilt.gain_of_two, deeper) : deeper);
                value = own * fused(radius[i / 2] * spread, direction[i], own * own_mean);
            } else {
                value = fused(radius[i / 2] * spread, direction[i], own_mean);
            }
            (llr + first)[i] = flip_sign(value, bits << (31 - i));
        }
    }
    team_sync();
}
