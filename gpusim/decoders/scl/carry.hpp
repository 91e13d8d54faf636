// A pre-transform in a list decoder: 5G's parity-check bits, PAC's convolution, or any other. One warp's
// work.
//
// Each path carries what its earlier bits of v add to later bits of u, a bit for each position. In every leaf
// that is taken whole the frozen positions come first, so their values are known on entering it. They make
// the leaf's code a coset: the LLRs' signs take out its offset, and the plain leaf decodes the rest.
//
// The current 32 positions' carries go along at each fork, and turn into v as they are decoded. The later
// ones are brought up to date every 32 positions. They are [row][chunk]: N / 32 rows, and one for copying.
#pragma once

#include "codes/polar/code.hpp"
#include "codes/polar/transform.hpp"
#include "decoders/scl/leaves.hpp"

struct Carry {
    PolarCode code;
    Rows<Word> memory;

    INLINE Rows<Word> at(int row) const { return memory + row * CHUNKS; }

    INLINE void clear() const {
        for (int i = 0; i < code.rows() * CHUNKS; i++) memory[i] = word(0);
    }

    INLINE void take_offsets(Leaf leaf, int row, Paths& paths) const {
        const u32 frozen = ~code.unfrozen_mask()[row] & leaf.positions();
        FOR_EACH_CHUNK {
            const Word offset = transform_word((paths.carry(chunk) & frozen) >> leaf.place);
            const Rows<Llr> llr = leaf.llr_of(chunk);
            for (int i = 0; i < leaf.size(); i++) llr[i] = flip_sign(llr[i], offset << (31 - i));
            paths.sums(chunk) ^= offset << leaf.place;
        }
    }

    // Calls action(bit, taps) for each of `positions` that is unfrozen and reaches the row `ahead` rows on.
    template <class Action>
    INLINE void for_each_tap(int row, u32 positions, int ahead, Action action) const {
        const u32* const bands = code.band(32 * row) + ahead;
        const int pitch = code.band_words();
        for (u32 rest = code.unfrozen_mask()[row] & positions; rest; rest &= rest - 1) {
            const int bit = ones_in(~rest & (rest - 1));
            if (const u32 taps = bands[bit * pitch]) action(bit, taps);
        }
    }
    INLINE static Word all_of(Word bits, int bit) { return as_word(as_int(bits << (31 - bit)) >> 31); }

    // Takes in the bits that a small leaf has just decided.
    INLINE void take_in(Leaf leaf, int row, Paths& paths) const {
        FOR_EACH_CHUNK {
            paths.carry(chunk) ^= transform_word((paths.sums(chunk) & leaf.positions()) >> leaf.place)
                                  << leaf.place;
        }
        for_each_tap(row, leaf.positions(), 0, [&](int bit, u32 taps) INLINE_LAMBDA {
            FOR_EACH_CHUNK paths.carry(chunk) ^= all_of(paths.carry(chunk), bit) & taps;
        });
    }

    // Leaves `row`, for the row `next`. A node that spans more rows than one is frozen, and changes nothing.
    INLINE void advance(int row, int next, Paths& paths) const {
        const Rows<Word> copy = at(code.rows());
        for (int ahead = 1;
             code.unfrozen_mask()[row] && ahead < code.band_words() && row + ahead < code.rows(); ahead++) {
            FOR_EACH_CHUNK copy[chunk] = Parents(paths.origin(WORD_STAGE, chunk)).read(at(row + ahead));
            for_each_tap(row, ~0u, ahead, [&](int bit, u32 taps) INLINE_LAMBDA {
                FOR_EACH_CHUNK copy[chunk] ^= all_of(paths.carry(chunk), bit) & taps;
            });
            FOR_EACH_CHUNK at(row + ahead)[chunk] = copy[chunk];
        }
        FOR_EACH_CHUNK paths.carry(chunk) = at(next)[chunk];
    }
};
