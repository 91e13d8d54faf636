// A pre-transform in a list decoder: 5G's parity-check bits, PAC's convolution, or any other. One warp's
// work.
//
// Each path carries what its earlier bits of v add to later bits of u, a bit for each position. In every leaf
// that is taken whole the frozen positions come first, so their values are known on entering it. They make
// the leaf's code a coset: the LLRs' signs take out its offset, and the plain leaf decodes the rest. The
// memory is [row][chunk]: N / 32 rows of carries, as many for copying them, and a row of offsets.
#pragma once

#include "codes/polar/code.hpp"
#include "codes/polar/transform.hpp"
#include "decoders/scl/leaves.hpp"

struct Carry {
    PolarCode code;
    Rows<Word> memory;

    INLINE Rows<Word> at(int row) const { return memory + row * CHUNKS; }
    INLINE Rows<Word> copy(int row) const { return at(code.rows() + row); }
    INLINE Rows<Word> offsets() const { return at(2 * code.rows()); }
    INLINE static u32 positions_of(Leaf leaf) { return ~0u >> (32 - leaf.size); }

    INLINE void clear() const {
        for (int i = 0; i < code.rows() * CHUNKS; i++) memory[i] = word(0);
    }

    INLINE void take_offsets(Leaf leaf, int start) const {
        const u32 frozen = ~code.unfrozen_mask()[start / 32] >> (start % 32) & positions_of(leaf);
        FOR_EACH_CHUNK {
            const Word offset = transform_word((at(start / 32)[chunk] >> (start % 32)) & frozen);
            const Rows<Real> llr = leaf.llr_of(chunk);
            for (int i = 0; i < leaf.size; i++) llr[i] = flip_sign(llr[i], offset << (31 - i));
            offsets()[chunk] = offset;
        }
    }

    INLINE void restore_offsets(Leaf leaf) const {
        FOR_EACH_CHUNK leaf.bits[chunk] ^= Parents(leaf.parents[chunk]).read(offsets());
    }

    // Hands the carries to the paths that leave the leaf, with its unfrozen bits taken in.
    INLINE void advance(Leaf leaf, int start) const {
        const int row = start / 32, first = start % 32;
        const int words = code.band_words() < code.rows() - row ? code.band_words() : code.rows() - row;
        const u32 unfrozen = code.unfrozen_mask()[row];
        FOR_EACH_CHUNK {
            const Parents parents(leaf.parents[chunk]);
            const Word u = transform_word(leaf.bits[chunk]) << first;
            Word v = u ^ parents.read(at(row));
            for (int w = 1; w < words; w++) copy(w)[chunk] = parents.read(at(row + w));
            for (int bit = first; bit < first + leaf.size; bit++) {
                if (!(unfrozen >> bit & 1)) continue;
                const u32* band = code.band(32 * row + bit);
                const Word ones = as_word(as_int(v << (31 - bit)) >> 31);
                v ^= ones & band[0];
                for (int w = 1; w < words; w++) {
                    if (band[w]) copy(w)[chunk] ^= ones & band[w];
                }
            }
            copy(0)[chunk] = v ^ u;
        }
        for (int i = 0; i < words * CHUNKS; i++) at(row)[i] = copy(0)[i];
    }
};
