// The two recursive encoders, with feedback 1 + D^2 + D^3 and output 1 + D + D^3, a frame in each lane.
// `bits` is the three streams in rows of 32; the payload stands in the first.
#pragma once

#include "codes/turbo/code.hpp"

STAGE void encode_turbo(TurboCode code, Rows<Word> bits) {
    for (int encoder = 0; encoder < 2; encoder++) {
        const Rows<Word> parity = bits + (1 + encoder) * code.rows();
        for (int row = 0; row < code.rows(); row++) parity[row] = word(0);
        Word newest = word(0), middle = word(0), oldest = word(0);
        for (int step = 0; step < code.size() + TAIL; step++) {
            const int place = code.input_place(encoder, step);
            if (step >= code.size()) bits[place / 32] |= (middle ^ oldest) << (place % 32);
            const Word fed_back = ((bits[place / 32] >> (place % 32)) & 1u) ^ middle ^ oldest;
            parity[step / 32] |= (fed_back ^ newest ^ oldest) << (step % 32);
            oldest = middle, middle = newest, newest = fed_back;
        }
    }
}
