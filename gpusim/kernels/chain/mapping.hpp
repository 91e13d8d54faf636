// Puncturing, shortening, repetition and interleaving, as one map between a codeword and the bits sent.
// The table, made by codes/mapping.py, is: the number of bits sent, E; each one's source [E]; where each
// position's copies start [N + 1], with KNOWN set on a shortened position; and the copies.
#pragma once

#include "lanes/lanes.hpp"

constexpr float LLR_LIMIT = 0x1p64f;
constexpr u32 NO_SOURCE = ~0u, KNOWN = SIGN_BIT;

struct Mapping {
    const u32* table;

    INLINE int count() const { return table[0]; }
    INLINE int rows() const { return (count() + 31) / 32; }
    INLINE const u32* sources() const { return table + 1; }
    INLINE const u32* starts() const { return sources() + count(); }
};

// Sources from `length` on lie in `other`, the frame's second codeword.
STAGE void select_bits(Mapping map, int length, Rows<Word> codeword, Rows<Word> other, Rows<Word> sent) {
    for (int row = team_rank(); row < map.rows(); row += team_size()) {
        Word bits = word(0);
        for (int j = 0; j < 32 && 32 * row + j < map.count(); j++) {
            const u32 source = map.sources()[32 * row + j];
            if (source == NO_SOURCE) continue;
            const Word held =
                source < static_cast<u32>(length) ? codeword[source / 32] : other[(source - length) / 32];
            bits |= ((held >> (source % 32)) & 1u) << j;
        }
        sent[row] = bits;
    }
    team_sync();
}

// A position's LLR is the sum over its copies of received(copy).
template <class Received>
INLINE void recover_llrs(Mapping map, int length, Received received, Rows<Real> llr) {
    const u32 *starts = map.starts(), *copies = starts + length + 1;
    for (int i = team_rank(); i < length; i += team_size()) {
        Real sum = real(starts[i] & KNOWN ? LLR_LIMIT : 0.0f);
        const u32 end = starts[i + 1] & ~KNOWN;
        for (u32 copy = starts[i] & ~KNOWN; copy < end; copy++) sum += received(copies[copy]);
        llr[i] = sum;
    }
    team_sync();
}
