// The channel's LLRs in SC's whole chain. In fixed point a CPU stores only the quantised ones. These settle
// for most wrong frames that the word sent is the likelier, and the true ones are drawn again for the rest.
// In float32 it overwrites half of a long code's, and draws those again that a wrong frame needs.
#pragma once

#include "codes/polar/compare.hpp"
#include "decoders/sc/decoder.hpp"

#if INTERNAL_BITS && !defined(__CUDACC__)
#define COPIES_LLRS
#endif

#include "codes/polar/redraw.hpp"

#if !INTERNAL_BITS && !defined(__CUDACC__) && defined(HAS_DRAW_LLRS) && !MAPPED

// Below this size, keeping the LLRs costs less than drawing them again.
INLINE bool overwrites_llrs(int length) { return sizeof(Real) * length >= 16u << 20; }

// Wherever the two codewords differ.
INLINE void restore_llrs(int rows, const Philox& philox, const u32* channel, Rows<Word> sent,
                         Rows<Word> decided, Rows<Real> llr) {
    for (int row = rows / 2; row < rows; row++) {
        if (ballot(sent[row] != decided[row]))
            receive_part(philox, channel, 32 * row, 32, sent, llr + 32 * row);
    }
}

#else

INLINE bool overwrites_llrs(int) { return false; }
INLINE void restore_llrs(int, const Philox&, const u32*, Rows<Word>, Rows<Word>, Rows<Real>) {}

#endif

#if defined(COPIES_LLRS)

template <class Channel>
struct WithQuantised : Channel {
    Rows<Shorts> quantised;
};

template <class Channel>
INLINE WithQuantised<Channel> after_decoding(Channel channel, int length, Rows<Llr> scratch) {
    return {channel, quantised_root(length, scratch)};
}

// An LLR favours the word sent by more than its quantised value less a step, unless that is the lowest there
// is.
template <class Channel>
STAGE Mask may_be_likelier(int rows, const WithQuantised<Channel>& llr, Rows<Word> sent, Rows<Word> decided,
                           Mask wanted) {
    Real lead = real(0);
    Shorts lowest = {};
    for (int row = 0; row < rows; row++) {
        const Word differences = (sent[row] ^ decided[row]) & all_ones_if(wanted);
        if (!ballot(differences != 0u)) continue;
        const Word bits = to_split_order(sent[row]), differing = to_split_order(differences);
        Int steps = -as_int(count_ones(differences));
        UNROLL for (int r = 0; r < WORD_ROWS; r++) {
            const Shorts own = flip_sign(llr.quantised[WORD_ROWS * row + r], at_signs(bits, r)) &
                               as_shorts(at_signs(differing, r)) >> 15;
            lowest = minimum(lowest, own);
            steps += low_half(own) + high_half(own);
        }
        lead += to_real(steps);
    }
    return wanted &
           ((lead < 0.0f) | (low_half(lowest) == -CHANNEL_LIMIT) | (high_half(lowest) == -CHANNEL_LIMIT));
}

#else

template <class Channel>
INLINE Channel after_decoding(Channel channel, int, Rows<Llr>) {
    return channel;
}

#endif
