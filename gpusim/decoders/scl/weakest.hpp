// A node's positions, from the least reliable on; of equal ones the lower first.
// The node has 4 to 32 positions, and `keys` has a row for each.
#pragma once

#include "decoders/scl/paths.hpp"

INLINE Word least_above(Word last, Rows<Word> keys, int size) {
    const Word floor = last + 1u;  // the keys below it wrap around
    Word gap = word(~0u);
    NO_UNROLL for (int i = 0; i < size; i += 4) {
        const Rows<Word> four = keys + i;
        gap = minimum(gap, minimum(minimum(four[0] - floor, four[1] - floor),
                                   minimum(four[2] - floor, four[3] - floor)));
    }
    return gap + floor;
}

#if INTERNAL_BITS

// The key of a position is its magnitude and then the position itself.
struct Weakest {
    PerPath last;

    INLINE static Word key(Llr llr, Word position) { return as_word(magnitude(llr)) << 5 | position; }
    INLINE void start(int chunk) { last[chunk] = word(~0u); }

    INLINE void take(int chunk, Rows<Word> keys, int size, Word& weight, Word& position) {
        const Word least = last[chunk] = least_above(last[chunk], keys, size);
        weight = least >> 5;
        position = word(1) << (least & 31u);
    }
};

#else

// The key of a position is twice its magnitude's bits. Keys can be equal, so `tied` holds the positions of
// the last key that have not been taken.
struct Weakest {
    PerPath last, tied;

    INLINE static Word key(Llr llr, Word) { return as_word(llr) + as_word(llr); }
    INLINE void start(int chunk) { last[chunk] = word(~0u), tied[chunk] = word(0); }

    INLINE void take(int chunk, Rows<Word> keys, int size, Word& weight, Word& position) {
        const Word least = least_above(last[chunk], keys, size);
        Word equal = word(0);
        NO_UNROLL for (int i = size - 4; i >= 0; i -= 4) {
            equal = append_four(equal, [&](int j) INLINE_LAMBDA { return (keys + i)[j] == least; });
        }
        const Mask fresh = tied[chunk] == 0u;
        last[chunk] = choose(fresh, least, last[chunk]);
        equal = choose(fresh, equal, tied[chunk]);
        weight = last[chunk] >> 1;
        position = equal & -equal;
        tied[chunk] = equal ^ position;
    }
};

#endif
