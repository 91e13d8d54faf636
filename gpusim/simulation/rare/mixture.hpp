// The mixture as one block's kernels read it, an array of words made by tables.py:
//   true stages, components, where the words, the tilts and the odds start,
//   each component's last 32-bit random number [components], and its code [components].
// A code is an index of u or the place of a listed word, a tilt's number, and flags. A listed word is its
// number of positions and then those. A tilt is described in tables.py.
// The odds are [stage][row][ODDS_BITS + 1]: bit planes of how many of 64 draws send a check node's one to its
// lower input, with a bit for each position of each left child.
#pragma once

#include "lanes/lanes.hpp"

constexpr u32 UNSHIFTED = 1u << 31, LISTED = 1u << 30, IN_SIBLING = 1u << 29, PLACE = (1u << 24) - 1;
constexpr int TILT_SHIFT = 24, TILT_WORDS = 4, ODDS_BITS = 6;

struct Mixture {
    const u32* table;

    INLINE int stages() const { return table[0]; }
    INLINE const u32* listed(u32 code) const { return table + table[2] + (code & PLACE); }
    INLINE const u32* tilt(u32 code) const {
        return table + table[3] + TILT_WORDS * (code >> TILT_SHIFT & 31);
    }

    INLINE u32 component(u32 random) const {
        int low = 0;
        for (int high = table[1] - 1; low < high;) {
            const int middle = (low + high) / 2;
            random > table[5 + middle] ? low = middle + 1 : high = middle;
        }
        return table[5 + table[1] + low];
    }

    // The planes that hold position `first` of the left child at `stage` on the way to `index`, from bit
    // `bit` on.
    INLINE const u32* odds(int stage, u32 index, int first, int& bit) const {
        const int place = (index >> (stage + 1) << stage) + first, rows = ((1 << stages()) + 63) / 64;
        bit = place % 32;
        return table + table[4] + (stage * rows + place / 32) * (ODDS_BITS + 1);
    }
};
