// Random payloads: bit j of row r is the Philox payload stream's bit 128 first_block + 32 r + j,
// where `mask` has a one.
#pragma once

#include "chain/philox.hpp"

STAGE void draw_payload(const Philox philox, u32 first_block, const u32* mask, int rows, Rows<Word> bits) {
    for (int first = 4 * team_rank(); first < rows; first += 4 * team_size()) {
        Word random[4];
        philox.draw<1>(PAYLOAD, first_block + first / 4, random);
        UNROLL for (int i = 0; i < 4; i++) {
            if (first + i < rows) bits[first + i] = random[i] & mask[first + i];
        }
    }
    team_sync();
}
