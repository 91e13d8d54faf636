// The list decoder's memory, and the steps between the leaves, which the warps of a team share.
//
// Stage s has a node's LLRs, [chunk][2^s], in the order that the paths had on entering the node. For each
// side (left and right child) it has the node's codewords, [chunk][rows], and each path's parent among those
// that entered, [chunk]; both in the order that the paths had on leaving.
#pragma once

#include "decoders/scl/paths.hpp"
#include "decoders/nodes.hpp"

INLINE int rows_at(int stage) { return ((1 << stage) + 31) / 32; }

struct ListTree {
    Rows<Real> reals;  // CHUNKS N rows
    Rows<Word> words;  // CHUNKS (N / 8 + 64) rows
    int stages;
    Rows<Real> channel;  // a frame in each lane
    Word channel_lane;

    INLINE Rows<Real> llr(int stage) const { return reals + (CHUNKS << stage); }
    INLINE Rows<Word> parents(int stage, int side) const { return words + CHUNKS * (2 * stage + side); }
    INLINE Rows<Word> paused_metrics() const { return parents(19, 0); }  // no code has that stage
    INLINE Rows<Word> paused_step() const { return parents(19, 1); }
    INLINE Rows<Word> spare() const { return words + CHUNKS * ((1 << stages) / 8 + 64); }  // for a Carry
    INLINE Rows<Word> bits(int stage, int side) const {
        const int earlier = stage < 5 ? stage : 4 + rows_at(stage);
        return words + CHUNKS * (40 + 2 * earlier + side * rows_at(stage));
    }
};

// Calls action(chunk, first, stride, count) for this warp's share of every chunk's `count` rows, in blocks.
template <class Action>
INLINE void share_blocks(int count, int block, Action action) {
    const int warps_across = team_size() < CHUNKS ? team_size() : CHUNKS,
              warps_along = team_size() / warps_across;
    if (team_rank() >= warps_across * warps_along) return;
    for (int chunk = team_rank() % warps_across; chunk < CHUNKS; chunk += warps_across) {
        action(chunk, block * (team_rank() / warps_across), block * warps_along, count);
    }
}

// The LLRs of a child of the node at `stage`, BLOCK positions at a time. GATHER: the node's rows are not in
// the order of the paths.
template <bool RIGHT, bool GATHER, int BLOCK>
INLINE void descend_in_blocks(const ListTree& tree, int stage) {
    const int size = 1 << stage, half = size / 2;
    const bool root = stage == tree.stages;
    share_blocks(half, BLOCK, [&](int chunk, int first, int stride, int end) INLINE_LAMBDA {
        const Rows<Real> node = root ? tree.channel : tree.llr(stage),
                         child = tree.llr(stage - 1) + chunk * half;
        const Rows<Word> left = tree.bits(stage - 1, 0) + chunk * rows_at(stage - 1);
        const Parents parents =
            RIGHT && !root ? Parents(tree.parents(stage - 1, 0)[chunk]) : Parents(tree.channel_lane, 0);
        for (; first < end; first += stride) {
            Real a[BLOCK], b[BLOCK];
            if constexpr (GATHER) {
                parents.read<BLOCK>(node + first, size, a);
                parents.read<BLOCK>(node + half + first, size, b);
            } else {
                UNROLL for (int i = 0; i < BLOCK; i++) a[i] = (node + chunk * size + first)[i];
                UNROLL for (int i = 0; i < BLOCK; i++) b[i] = (node + chunk * size + half + first)[i];
            }
            if constexpr (RIGHT) {
                const Word bits = left[first / 32] >> (first % 32);
                UNROLL for (int i = 0; i < BLOCK; i++)(child + first)[i] =
                    variable_node(a[i], b[i], bits << (31 - i));
            } else {
                check_nodes<BLOCK>(a, b, child + first);
            }
        }
    });
}

template <bool RIGHT>
INLINE void descend(const ListTree& tree, int stage) {
    if (stage == 1) {
        descend_in_blocks<RIGHT, RIGHT, 1>(tree, 1);
    } else if (stage == 2) {
        descend_in_blocks<RIGHT, RIGHT, 2>(tree, 2);
    } else if (RIGHT || stage == tree.stages) {
        descend_in_blocks<RIGHT, true, 4>(tree, stage);
    } else {
        descend_in_blocks<false, false, 4>(tree, stage);
    }
}

// Joins the codewords of the two children, and composes their parents.
INLINE void combine(const ListTree& tree, int stage, int side) {
    const int rows = rows_at(stage - 1);
    share_blocks(rows, 1, [&](int chunk, int row, int stride, int end) INLINE_LAMBDA {
        const Parents parents(tree.parents(stage - 1, 1)[chunk]);
        const Rows<Word> lefts = tree.bits(stage - 1, 0), right = tree.bits(stage - 1, 1) + chunk * rows;
        const Rows<Word> joined = tree.bits(stage, side) + chunk * rows_at(stage);
        if (row == 0) tree.parents(stage, side)[chunk] = parents.read(tree.parents(stage - 1, 0));
        if (stage <= 5) {
            if (row == 0) joined[0] = (parents.read(lefts) ^ right[0]) | right[0] << (1 << (stage - 1));
            return;
        }
        for (; row < end; row += stride) {
            joined[row] = parents.read(lefts + row, rows) ^ right[row];
            joined[rows + row] = right[row];
        }
    });
}
