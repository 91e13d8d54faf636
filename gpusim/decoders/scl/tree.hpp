// The list decoder's memory.
//
// Stage s has a node's LLRs, [chunk][2^s], in the order that the paths had on entering the node; top.hpp
// stands in for the highest stages. From WORD_STAGE up, each side (left and right child) has the node's
// codewords, [chunk][rows], and each path's parent among those that entered, [chunk]; both in the order that
// the paths had on leaving.
#pragma once

#include "decoders/scl/paths.hpp"

constexpr bool LOWEST_ON_CHIP = ON_GPU && CHUNKS == 1;

INLINE int rows_at(int stage) { return 1 << (stage - WORD_STAGE); }
INLINE int stored_at(int stage) { return (1 << stage) / PACKED; }

// compiled.py has the same sizes.
struct ListTree {
    Rows<Word> reals, words;
    // 32 CHUNKS rows for the stages below WORD_STAGE: on chip, or else the first of `reals`.
    Rows<Word> lowest;
    int stages;

    INLINE int top_stage() const { return stages > 6 ? stages - 1 : 6; }

    template <class Value, class Old>
    INLINE static Rows<Value> as(Rows<Old> rows) {
        return {reinterpret_cast<Value*>(rows.first)};
    }
    INLINE Rows<Llr> low_llr(int stage) const { return as<Llr>(lowest + (CHUNKS << stage)); }
    INLINE Rows<Llr> high_llr(int stage) const { return as<Llr>(reals + (CHUNKS << stage)); }
    // Calls action(llr) from a place of its own for each kind of memory, so that a GPU knows which it reads.
    // A leaf of 32 positions has the rows on chip to itself, since no lower stage is in use.
    template <class Action>
    INLINE void with_llr(int stage, bool leaf, Action action) const {
        if (LOWEST_ON_CHIP && stage < WORD_STAGE + leaf) {
            action(as<Llr>(lowest + (1 << stage) % 32));
        } else {
            action(high_llr(stage));
        }
    }
    INLINE Rows<Stored> stored(int stage) const {
        return FIXED ? as<Stored>(reals + CHUNKS * (32 + stored_at(stage))) : as<Stored>(high_llr(stage));
    }

    INLINE Rows<Word> parents(int stage, int side) const {
        return words + CHUNKS * (2 * (stage - WORD_STAGE) + side);
    }
    INLINE Rows<Word> paused() const { return words + CHUNKS * 32; }  // 8 CHUNKS rows
    INLINE Rows<Word> bits(int stage, int side) const {
        return words + CHUNKS * (38 + (2 + side) * rows_at(stage));
    }
    INLINE Rows<Word> spare() const { return bits(stages, 1); }  // for a Carry
};
