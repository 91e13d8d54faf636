// Random payloads: bit j of row r is the Philox payload stream's bit 128 first_block + 32 r + j,
// where `mask` has a one.
#pragma once

#include "chain/philox.hpp"

STAGE void draw_payload(const Philox philox, u32 first_block, const u32* mask, int rows, Rows<Word> bits) {
    constexpr int COUNT = INTERLEAVE > 1 ? 8 : 4;
    for (int first = COUNT * team_rank(); first < rows; first += COUNT * team_size()) {
        Word random[COUNT];
        philox.draw<COUNT / 4>(PAYLOAD, first_block + first / 4, random);
        UNROLL for (int i = 0; i < COUNT; i++) {
            if (first + i < rows) bits[first + i] = random[i] & mask[first + i];
        }
    }
    team_sync();
}
