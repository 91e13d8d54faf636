// The chain up to a polar decoder, for one group of frames: `sent` gets the codeword, N / 32 rows, and `llr`
// N rows. MAPPED, 0 or 1, says whether the bits sent are other than the codeword's in their order.
#pragma once

#include "codes/polar/encoder.hpp"
#include CHANNEL

// What a code that is not plain needs beside: for E bits sent, rounded up to 32, E rows of reals that keep
// the LLRs as they were received, and (2 N + E) / 32 rows of words.
struct SendScratch {
    Rows<Real> received;
    Rows<Word> words;

    INLINE SendScratch(PolarCode code, float* all_reals, u32* all_words, long long place) {
        const int rows = MAPPED ? code.mapping().rows() : 0;
        received = rows_of(all_reals) + place * 32 * rows;
        words = rows_of(all_words) + place * (2 * code.rows() + rows);
    }
};

INLINE void send(PolarCode code, const Philox& philox, const u32* channel, SendScratch scratch,
                 Rows<Word> sent, Rows<Real> llr) {
    draw_codeword(code, philox, sent, scratch.words);
    if constexpr (MAPPED) {
        const Rows<Word> other = scratch.words, selected = scratch.words + 2 * code.rows();
        if (!SYSTEMATIC && code.has_sibling()) draw_codeword(code.sibling(), philox, other, other);
        select_bits(code.mapping(), code.length(), sent, other, selected);
        receive(philox, channel, code.mapping().count(), selected, scratch.received);
        recover_llrs(code.mapping(), code.length(), [&](int copy) { return scratch.received[copy]; }, llr);
    } else {
        receive(philox, channel, code.true_length(), sent, llr);
    }
    pad_short_code(code, llr);
}
