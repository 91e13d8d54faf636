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

STAGE void transform(int rows, Rows<Word> bits) {
    for (int row = team_rank(); row < rows; row += team_size()) bits[row] = transform_word(bits[row]);
    team_sync();
    for (int half = 1; half < rows; half *= 2) {
        for (int pair = team_rank(); pair < rows / 2; pair += team_size()) {
            const int row = pair + (pair & -half);
            bits[row] ^= bits[row + half];
        }
        team_sync();
    }
}
