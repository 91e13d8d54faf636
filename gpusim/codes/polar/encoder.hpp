// From a frame's index to its codeword, and from a codeword back to its message, in place on N / 32 rows.
// SYSTEMATIC and PRE_TRANSFORMED, 0 or 1, are compile-time parameters.
#pragma once

#include "chain/source.hpp"
#include "codes/polar/crc.hpp"
#include "codes/polar/transform.hpp"

// Each unfrozen bit adds its row of T to the later ones. From the last bit down that is u = v T, and from the
// first up its inverse.
template <bool UNDO>
STAGE void pre_transform(PolarCode code, Rows<Word> bits) {
    for (int turn = 0; team_rank() == 0 && turn < code.true_length(); turn++) {
        const int i = UNDO ? turn : code.true_length() - 1 - turn, row = i / 32;
        if (!(code.unfrozen_mask()[row] >> (i % 32) & 1)) continue;
        const Word ones = -((bits[row] >> (i % 32)) & 1u);
        for (int w = 0; w < code.band_words(); w++) {
            if (const u32 taps = code.band(i)[w]) bits[row + w] ^= ones & taps;
        }
    }
    team_sync();
}

// Encodes twice what is still wrong at the unfrozen positions; Block.encode says why that ends.
// `scratch` has 2 N / 32 rows.
STAGE void encode_systematically(PolarCode code, Rows<Word> bits, Rows<Word> scratch) {
    const int rows = code.rows();
    const Rows<Word> message = scratch, wrong = scratch + rows;
    for (int row = team_rank(); row < rows; row += team_size()) {
        message[row] = wrong[row] = bits[row];
        bits[row] = word(0);
    }
    Word any;
    do {
        transform(rows, wrong);
        for (int row = team_rank(); row < rows; row += team_size()) wrong[row] &= code.unfrozen_mask()[row];
        transform(rows, wrong);
        any = word(0);
        for (int row = team_rank(); row < rows; row += team_size()) {
            bits[row] ^= wrong[row];
            any |= wrong[row] = (bits[row] ^ message[row]) & code.unfrozen_mask()[row];
        }
    } while (team_any(ballot(any != 0u)));
}

INLINE void draw_codeword(PolarCode code, const Philox& philox, Rows<Word> bits, Rows<Word> scratch) {
    draw_payload(philox, code.first_draw(), code.payload_mask(), code.rows(), bits);
    attach_crc(code, bits);
    if constexpr (PRE_TRANSFORMED) pre_transform<false>(code, bits);
    if constexpr (SYSTEMATIC) {
        encode_systematically(code, bits, scratch);
    } else {
        transform(code.rows(), bits);
    }
}

INLINE void recover_message(PolarCode code, Rows<Word> bits) {
    if constexpr (SYSTEMATIC) {
        team_sync();
    } else {
        transform(code.rows(), bits);
    }
    if constexpr (PRE_TRANSFORMED) pre_transform<true>(code, bits);
}
