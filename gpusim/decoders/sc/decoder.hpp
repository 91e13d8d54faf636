// SC decoding, a frame in each lane, by a schedule made in schedule.py.
//
// `channel` has N rows, which stay as they are, and `scratch` N more. The schedule says where each node's
// LLRs lie in it: a left child of 2^s positions has rows 2^s to 2^(s+1), and a right child overwrites the
// upper half of its parent. The root's right child takes its left sibling's place, and row 0 stands for the
// root. `bits` has N / 32 rows: a decoded node leaves its codeword at its own positions. The warps of a team
// share each step's rows; the first alone decodes the subtrees of 64.
#pragma once

#include "decoders/sc/subtree.hpp"

enum class Op : u32 {
    STOP,
    LEFT,
    RIGHT,
    RIGHT_OF_FROZEN,
    COMBINE,
    FROZEN,
    HARD,
    SUBTREE,
    LEFT_LEFT,
    RIGHT_LEFT
};

struct Step {
    u32 op_and_stage, node, row, unfrozen[2];
};

constexpr int BLOCK = 4;

// BLOCK LLRs of a child, from position `first` on.
template <Op OP>
INLINE void child_llrs(int half, Rows<Real> node, Rows<Word> left, int first, Real* out) {
    Real a[BLOCK], b[BLOCK];
    UNROLL for (int i = 0; i < BLOCK; i++) a[i] = (node + first)[i], b[i] = (node + first + half)[i];
    if constexpr (OP == Op::LEFT) {
        check_nodes<BLOCK>(a, b, out);
    } else {
        const Word bits = OP == Op::RIGHT ? left[first / 32] >> (first % 32) : word(0);
        UNROLL for (int i = 0; i < BLOCK; i++) out[i] = variable_node(a[i], b[i], bits << (31 - i));
    }
}

// One child's LLRs; with THEN_LEFT also its own left child's, while they are in registers.
template <Op OP, bool THEN_LEFT>
INLINE void descend(int half, Rows<Real> node, Rows<Word> left, Rows<Real> left_children, bool root) {
    const Rows<Real> child = OP == Op::LEFT || root ? left_children + half : node + half;
    const int count = THEN_LEFT ? half / 2 : half;
    NO_UNROLL for (int first = BLOCK * team_rank(); first < count; first += BLOCK * team_size()) {
        Real lower[BLOCK], upper[BLOCK];
        child_llrs<OP>(half, node, left, first, lower);
        if constexpr (THEN_LEFT) child_llrs<OP>(half, node, left, first + count, upper);
        UNROLL for (int i = 0; i < BLOCK; i++)(child + first)[i] = lower[i];
        if constexpr (THEN_LEFT) {
            UNROLL for (int i = 0; i < BLOCK; i++)(child + first + count)[i] = upper[i];
            check_nodes<BLOCK>(lower, upper, left_children + count + first);
        }
    }
}

STAGE void decode_sc(const u32* schedule, Rows<Real> channel, Rows<Real> scratch, Rows<Word> all_bits) {
    for (const Step* step = reinterpret_cast<const Step*>(schedule);; step++) {
        const int size = 1 << (step->op_and_stage >> 8), half = size / 2;
        const bool root = !step->node;
        const Rows<Real> node = root ? channel : scratch + step->node;
        const Rows<Word> bits = all_bits + step->row;
        switch (static_cast<Op>(step->op_and_stage & 0xff)) {
            case Op::STOP:
                return;
            case Op::LEFT:
                descend<Op::LEFT, false>(half, node, bits, scratch, root);
                break;
            case Op::RIGHT:
                descend<Op::RIGHT, false>(half, node, bits, scratch, root);
                break;
            case Op::RIGHT_OF_FROZEN:
                descend<Op::RIGHT_OF_FROZEN, false>(half, node, bits, scratch, root);
                break;
            case Op::LEFT_LEFT:
                descend<Op::LEFT, true>(half, node, bits, scratch, root);
                break;
            case Op::RIGHT_LEFT:
                descend<Op::RIGHT, true>(half, node, bits, scratch, root);
                break;
            case Op::COMBINE:
                for (int row = team_rank(); row < half / 32; row += team_size())
                    bits[row] ^= bits[row + half / 32];
                break;
            case Op::FROZEN:
                for (int row = team_rank(); row < size / 32; row += team_size()) bits[row] = word(0);
                break;
            case Op::HARD:
                for (int row = team_rank(); row < size / 32; row += team_size()) {
                    bits[row] = hard_decisions<32>(node + 32 * row);
                }
                break;
            case Op::SUBTREE:
                if (team_rank() == 0) {
                    Word left, right;
                    decode_children<32>(node, step->unfrozen[0], step->unfrozen[1], left, right);
                    bits[0] = left ^ right;
                    bits[1] = right;
                }
                break;
        }
        team_sync();
    }
}
