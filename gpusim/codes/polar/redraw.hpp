// Channel LLRs that are drawn again whenever they are read. That costs less than storing them on a GPU, and
// for a decoder that keeps its own copy, which says so by defining COPIES_LLRS.
// It takes a code with no mapping, and a channel that defines HAS_DRAW_LLRS, as channels/bpsk.hpp does.
// Sender.redraws of launches.py has the same condition for a GPU.
#pragma once

#include "codes/polar/send.hpp"

#if (defined(__CUDACC__) || defined(COPIES_LLRS)) && defined(HAS_DRAW_LLRS) && !MAPPED

struct DrawnLlrs {
    static constexpr int BLOCK = 8;
    Philox philox;
    u32 channel[3];
    int true_length;
    Rows<Word> sent;

    INLINE void load(int first, Real* out) const {
        Fades fades;
        draw_llrs<BLOCK>(philox, channel, first, sent, fades, out);
        if (first + BLOCK <= true_length) return;
        UNROLL for (int i = 0; i < BLOCK; i++) out[i] = first + i < true_length ? out[i] : real(CERTAIN);
    }

    // As StoredLlrs has it, for a CPU. A run stays in its first cache.
    template <class Action>
    INLINE void in_runs(int length, Action action) const {
        constexpr int RUN = 256;
        Real run[RUN];
        for (int first = 0; first < length; first += RUN) {
            const int count = length < RUN ? length : RUN;
            receive_part(philox, channel, first, count, sent, {run});
            for (int i = true_length; i < count; i++) run[i] = real(CERTAIN);
            action(first, count, StoredLlrs{{run}});
        }
    }
};

// As `send`, and returns where to read the LLRs.
INLINE DrawnLlrs send_lazily(PolarCode code, const Philox& philox, const u32* channel, SendScratch scratch,
                             Rows<Word> sent, Rows<Real>) {
    draw_codeword(code, philox, sent, scratch.words);
    return {philox, {channel[0], channel[1], channel[2]}, code.true_length(), sent};
}

#else

INLINE StoredLlrs send_lazily(PolarCode code, const Philox& philox, const u32* channel, SendScratch scratch,
                              Rows<Word> sent, Rows<Real> llr) {
    send(code, philox, channel, scratch, sent, llr);
    return {llr};
}

#endif
