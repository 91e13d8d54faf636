// BPSK, or each dimension of QPSK, in Gaussian noise. The table is the LLR's mean 2 / sigma^2, twice the root
// of that, and the bits that share a fade. FADES is 0 for none, 1 for a fade to each bit, and 2 for longer
// ones.
//
// Noise is added as y = s (h + n): the same in law as h s + n, and all codes then meet the same error
// patterns.
#pragma once

#include "channels/noise.hpp"

#define HAS_DRAW_LLRS

// The LLRs of COUNT bits from `first` on, which is a multiple of that. `out` is an array or Rows.
template <int COUNT, class Out>
INLINE void add_signal(const Philox& philox, const u32* channel, u32 first, Rows<Word> code_bits,
                       Fades& fades, const Real* radius, const Real* direction, Out out) {
    const Real mean = number_at(channel, 0), spread = number_at(channel, 1);
    Real gain[COUNT];
    if constexpr (FADES == 1) draw_gains<COUNT>(philox, first / 4, gain);
    const Word bits = code_bits[first / 32] >> (first % 32);
    UNROLL for (int i = 0; i < COUNT; i++) {
        Real value;
        if constexpr (FADES == 2) gain[i] = fades(philox, (first + i) / channel[2]);
        if constexpr (FADES != 0) {
            value = gain[i] * fused(radius[i / 2] * spread, direction[i], gain[i] * mean);
        } else {
            value = fused(radius[i / 2] * spread, direction[i], mean);
        }
        out[i] = flip_sign(value, bits << (31 - i));
    }
}

template <int COUNT, class Out>
INLINE void draw_llrs(const Philox& philox, const u32* channel, int first, Rows<Word> code_bits, Fades& fades,
                      Out out) {
    Real radius[COUNT / 2], direction[COUNT];
    draw_noise<COUNT / 8>(philox, first / 8, radius, direction);
    add_signal<COUNT>(philox, channel, first, code_bits, fades, radius, direction, out);
}

// The LLRs of `count` bits from bit `offset` on, which is a multiple of 32, into the first rows of `llr`.
STAGE void receive_part(const Philox philox, const u32* channel, int offset, int count, Rows<Word> code_bits,
                        Rows<Real> llr) {
    const u32 table[] = {channel[0], channel[1], channel[2]};  // read once
    Fades fades;
    if constexpr (LANES == 8) {
        // AVX2's 16 registers hold one step of the noise, so each has its own loop, over a run that stays in
        // L1.
        constexpr int RUN = 256;
        Word random[RUN / 2];
        Real square[RUN / 2];
        for (int start = 0; start < count; start += RUN) {
            const int pairs = count - start < RUN ? (count - start + 31) / 32 * 16 : RUN / 2;
            NO_UNROLL for (int i = 0; i < pairs; i += 16) {
                draw_uniforms<4>(philox, (offset + start) / 8 + i / 4, random + i, square + i);
            }
            NO_UNROLL for (int i = 0; i < pairs; i += 4) to_squares(square + i);
            NO_UNROLL for (int i = 0, first = start; i < pairs; i += 4, first += 8) {
                Real radius[4], direction[8];
                to_polar(random + i, square + i, radius, direction);
                add_signal<8>(philox, table, offset + first, code_bits, fades, radius, direction,
                              llr + first);
            }
        }
    } else {
        // The loop's body is kept small enough for a CPU's cache of decoded instructions.
        constexpr int COUNT = INTERLEAVE > 1 && !FADES ? 16 : 8;
        NO_UNROLL for (int first = COUNT * team_rank(); first < count; first += COUNT * team_size()) {
            draw_llrs<COUNT>(philox, table, offset + first, code_bits, fades, llr + first);
        }
    }
    team_sync();
}

STAGE void receive(const Philox philox, const u32* channel, int count, Rows<Word> code_bits, Rows<Real> llr) {
    receive_part(philox, channel, 0, count, code_bits, llr);
}
