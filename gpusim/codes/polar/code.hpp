// A polar block as the kernels read it, an array of words made by tables.py:
//   length, stages, CRC width, CRC constant, first draw of the payload, words of a band,
//   where the bands, the mapping and the frame's other block start (0 for none), 32 CRC positions,
//   payload mask [row], unfrozen mask [row], CRC masks over the message and over x, each [row][CRC bit].
// CRC bits are padded to a multiple of 8 in the masks.
//
// Kernels know lengths from 64 up. A shorter code is the head of one of length 64 whose other positions are
// frozen, and received as certain zeros; that changes no LLR in its own subtree.
#pragma once

#include "chain/mapping.hpp"

constexpr float CERTAIN = 0x1p80f;  // above any sum of 32 clipped LLRs
constexpr int CRC_BLOCK = 8;

struct PolarCode {
    const u32* table;

    INLINE int true_length() const { return table[0]; }
    INLINE int stages() const { return table[1]; }
    INLINE int length() const { return 1 << stages(); }
    INLINE int rows() const { return length() / 32; }
    INLINE int crc_width() const { return table[2]; }
    INLINE int crc_pitch() const { return (crc_width() + CRC_BLOCK - 1) / CRC_BLOCK * CRC_BLOCK; }
    INLINE u32 crc_constant() const { return table[3]; }
    INLINE u32 first_draw() const { return table[4]; }
    INLINE int band_words() const { return table[5]; }
    // Row i of the pre-transform beyond its diagonal, from the word that holds position i on.
    INLINE const u32* band(int i) const { return table + table[6] + i * band_words(); }
    INLINE Mapping mapping() const { return {table + table[7]}; }
    INLINE bool has_sibling() const { return table[8]; }
    INLINE PolarCode sibling() const { return {table + table[8]}; }
    INLINE int crc_position(int bit) const { return table[9 + bit]; }
    INLINE const u32* payload_mask() const { return table + 41; }
    INLINE const u32* unfrozen_mask() const { return payload_mask() + rows(); }
    INLINE const u32* crc_masks_of_input() const { return unfrozen_mask() + rows(); }
    INLINE const u32* crc_masks_of_codeword() const { return crc_masks_of_input() + rows() * crc_pitch(); }
};

// A group's channel LLRs, read BLOCK positions at a time.
struct StoredLlrs {
    static constexpr int BLOCK = 4;
    Rows<Real> llr;

    INLINE void load(int first, Real* out) const {
        UNROLL for (int i = 0; i < BLOCK; i++) out[i] = (llr + first)[i];
    }

    // Calls action(first, count, llrs) for runs of them that make up `length`.
    template <class Action>
    INLINE void in_runs(int length, Action action) const {
        action(0, length, *this);
    }
};

INLINE void pad_short_code(PolarCode code, Rows<Real> llr) {
    if (code.true_length() == code.length()) return;
    for (int i = code.true_length() + team_rank(); i < code.length(); i += team_size())
        llr[i] = real(CERTAIN);
    team_sync();
}
