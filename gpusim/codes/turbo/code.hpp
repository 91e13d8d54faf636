// The LTE turbo code as an array of words made by code.py:
//   K, iterations, pitch, interleaver [K], payload mask [pitch / 32].
// A frame is three streams of `pitch` places: systematic bits and the two encoders' tail inputs, then each
// encoder's parity.
#pragma once

#include "lanes/lanes.hpp"

constexpr int TAIL = 3;

struct TurboCode {
    const u32* table;

    INLINE int size() const { return table[0]; }
    INLINE int iterations() const { return table[1]; }
    INLINE int pitch() const { return table[2]; }
    INLINE int rows() const { return pitch() / 32; }
    INLINE const u32* payload_mask() const { return table + 3 + size(); }

    // Where in the systematic stream the input of encoder 0 or 1 at `step` lies.
    INLINE int input_place(int encoder, int step) const {
        return encoder == 0 ? step : step < size() ? table[3 + step] : step + TAIL;
    }
};
