// SC decoding, a frame in each lane, by a schedule made in kernels/sc_schedule.py.
//
// `tree` has N rows: a node of 2^s positions keeps its LLRs in rows 2^s to 2^(s+1), and the root reads
// `channel`. `bits` has N / 32 rows: a decoded node leaves its codeword at its own positions.
// The warps of a team share each step's rows; the first alone decodes the subtrees of 64.
#pragma once

#include "polar/code.hpp"
#include "polar/sc_subtree.hpp"

enum class Op : u32 { STOP, LEFT, RIGHT, RIGHT_OF_FROZEN, COMBINE, FROZEN, HARD, SUBTREE };

struct Step {
    u32 op_and_stage, row, unfrozen[2];
};

template <Op OP>
INLINE Real child_llr(Real a, Real b, Word left_bit) {
    return OP == Op::LEFT ? check_node(a, b) : OP == Op::RIGHT ? variable_node(a, b, left_bit) : a + b;
}

template <Op OP>
INLINE void descend(int half, Rows<Real> node, Rows<Word> left, Rows<Real> child) {
    for (int first = 32 * team_rank(); first < half; first += 32 * team_size()) {
        const Rows<Real> a = node + first, b = a + half, out = child + first;
        Word bits = OP == Op::RIGHT ? left[first / 32] : word(0);
        NO_UNROLL for (int done = 0; done < 32; done += 8) {
            Real values[8];
            UNROLL for (int i = 0; i < 8; i++) values[i] =
                child_llr<OP>(a[done + i], b[done + i], bits << (31 - i));
            UNROLL for (int i = 0; i < 8; i++) out[done + i] = values[i];
            bits >>= 8;
        }
    }
}

INLINE void decode_64(Rows<Real> node, const u32* unfrozen, Rows<Word> bits) {
    Word left = word(0), last = word(0);
    NO_UNROLL for (int side = 0; side < 2; side++) {
        left = last;
        last = word(0);
        if (!unfrozen[side]) continue;
        Real child[32];
        if (side == 0) {
            UNROLL for (int i = 0; i < 32; i++) child[i] = check_node(node[i], node[i + 32]);
        } else {
            UNROLL for (int i = 0; i < 32; i++) child[i] =
                variable_node(node[i], node[i + 32], left << (31 - i));
        }
        last = decode_subtree<32>(child, unfrozen[side]);
    }
    bits[0] = left ^ last;
    bits[1] = last;
}

STAGE void decode_sc(PolarCode code, const u32* schedule, Rows<Real> channel, Rows<Real> tree,
                     Rows<Word> all_bits) {
    const int length = code.length();
    for (const Step* step = reinterpret_cast<const Step*>(schedule);; step++) {
        const int size = 1 << (step->op_and_stage >> 8), half = size / 2;
        const Rows<Real> node = size == length ? channel : tree + size;
        const Rows<Word> bits = all_bits + step->row;
        switch (static_cast<Op>(step->op_and_stage & 0xff)) {
            case Op::STOP:
                return;
            case Op::LEFT:
                descend<Op::LEFT>(half, node, bits, tree + half);
                break;
            case Op::RIGHT:
                descend<Op::RIGHT>(half, node, bits, tree + half);
                break;
            case Op::RIGHT_OF_FROZEN:
                descend<Op::RIGHT_OF_FROZEN>(half, node, bits, tree + half);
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
                if (team_rank() == 0) decode_64(node, step->unfrozen, bits);
                break;
        }
        team_sync();
    }
}
