// The CRC as parity checks over rows of 32 bits: check j is the parity of bits & masks[row][j].
#pragma once

#include "codes/polar/code.hpp"

// Bit j of the result is check j. One warp's work.
STAGE Word crc_checks(PolarCode code, const u32* masks, Rows<Word> bits) {
    Word checks = word(code.crc_constant());
    const int rows = code.rows(), pitch = code.crc_pitch();
    for (int first = 0; first < pitch; first += CRC_BLOCK) {
        Word sums[CRC_BLOCK] = {};
        for (int row = 0; row < rows; row++) {
            const Word value = bits[row];
            UNROLL for (int j = 0; j < CRC_BLOCK; j++) sums[j] ^= value & masks[row * pitch + first + j];
        }
        UNROLL for (int j = 0; j < CRC_BLOCK; j++) checks ^= parity(sums[j]) << (first + j);
    }
    return checks;
}

INLINE Mask fails_crc(PolarCode code, Rows<Word> codeword) {
    return crc_checks(code, code.crc_masks_of_codeword(), codeword) != 0u;
}

INLINE void attach_crc(PolarCode code, Rows<Word> input) {
    if (code.crc_width() == 0) return;
    if (team_rank() == 0) {
        const Word checks = crc_checks(code, code.crc_masks_of_input(), input);
        for (int j = 0; j < code.crc_width(); j++) {
            const int position = code.crc_position(j);
            input[position / 32] |= ((checks >> j) & 1u) << (position % 32);
        }
    }
    team_sync();
}
