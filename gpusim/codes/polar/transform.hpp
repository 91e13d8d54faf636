// The polar transform, in place, on rows of 32 bits. It is its own inverse.
#pragma once

#include "lanes/lanes.hpp"

INLINE Word transform_word(Word bits) {
    bits ^= (bits >> 1) & 0x55555555u;
    bits ^= (bits >> 2) & 0x33333333u;
    bits ^= (bits >> 4) & 0x0f0f0f0fu;
    bits ^= (bits >> 8) & 0x00ff00ffu;
    return bits ^ (bits >> 16);
}

// The stages among COUNT rows that lie `stride` apart, and at stride 1 those within each row.
template <int COUNT>
INLINE void transform_stages(int rows, int stride, Rows<Word> bits) {
    NO_UNROLL for (int turn = team_rank(); turn < rows / COUNT; turn += team_size()) {
        const Rows<Word> own = bits + (turn + (COUNT - 1) * (turn & -stride));
        Word held[COUNT];
        UNROLL for (int i = 0; i < COUNT; i++) held[i] = own[i * stride];
        if (stride == 1) {
            UNROLL for (int i = 0; i < COUNT; i++) held[i] = transform_word(held[i]);
        }
        UNROLL for (int half = 1; half < COUNT; half *= 2) {
            UNROLL for (int i = 0; i < COUNT; i++) held[i] ^= i & half ? word(0) : held[i | half];
        }
        UNROLL for (int i = 0; i < COUNT; i++) own[i * stride] = held[i];
    }
    team_sync();
}

// Of two rows or more. Several stages go together, since each pass costs a trip through memory.
STAGE void transform(int rows, Rows<Word> bits) {
    team_sync();
    int stride = 1;
    for (; 4 * stride <= rows; stride *= 4) transform_stages<4>(rows, stride, bits);
    if (stride < rows) transform_stages<2>(rows, stride, bits);
}
