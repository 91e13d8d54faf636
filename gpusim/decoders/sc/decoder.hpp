// SC decoding, a frame in each lane, by a schedule made in schedule.py.
//
// `scratch` has room for the LLRs of N positions, and the schedule says where each node's lie in it: a left
// child of 2^s positions has places 2^s to 2^(s+1), and a right child overwrites the upper half of its
// parent. Place 0 stands for the root, which stays with the channel unless a step copies it there. Nodes of
// 64 are never stored. `bits` has N / 32 rows: a decoded node leaves its codeword at its own positions. The
// warps of a team share each step's rows; the first alone decodes the nodes of 64.
#pragma once

#include "codes/polar/code.hpp"
#include "decoders/sc/descent.hpp"
#include "decoders/sc/subtree.hpp"

enum class Op : u32 { STOP, CHILD, CHILD_THEN_LEFT, COPY_ROOT, COMBINE, FROZEN, HARD, SUBTREE };

struct Step {
    u32 op_side_stage, node, row;
    u32 detail[2];  // SUBTREE's unfrozen mask; or how many steps HARD skips if it meets no tie
};

// The lower (0) or upper (1) half of a node of 64. Short loops cost a CPU dearly, and registers allow none.
template <bool TO_REGISTERS, class Out>
INLINE void half_of_64(InScratch node, Side side, Rows<Word> left, int which, Out out) {
    Word bits = side == Side::RIGHT ? left[which] : word(0);
    const auto block = [&](int r) INLINE_LAMBDA {
        if (side == Side::ITSELF) return node.load(which * WORD_ROWS + r, out + r);
        child_llrs(node, side, 2 * WORD_ROWS, bits, which * WORD_ROWS + r, out + r);
        bits >>= node.BLOCK;
    };
    if constexpr (TO_REGISTERS || LANES < 32) {
        UNROLL for (int r = 0; r < WORD_ROWS; r += node.BLOCK) block(r);
    } else {
        NO_UNROLL for (int r = 0; r < WORD_ROWS; r += node.BLOCK) block(r);
    }
}

// A GPU's registers hold all of a subtree's LLRs but 32 Reals, which go to shared memory.
INLINE void subtree_step(InScratch node, Side side, const u32* unfrozen, Rows<Word> bits) {
    Llr upper[WORD_ROWS];
#if INTERNAL_BITS
    Llr lower[WORD_ROWS];
#else
    TEAM_SHARED Llr room[WORD_ROWS * ROW_PITCH];
    const Rows<Llr> lower{room};
#endif
    const auto fill = [&](Side known) INLINE_LAMBDA {
        half_of_64<FIXED>(node, known, bits, 0, lower);
        half_of_64<true>(node, known, bits, 1, upper);
    };
    const bool right = side == Side::RIGHT || side == Side::RIGHT_OF_FROZEN;
    right ? fill(Side::RIGHT) : side == Side::LEFT ? fill(Side::LEFT) : fill(Side::ITSELF);
    decode_64(lower, upper, unfrozen, bits + 2 * right);
}

INLINE void child_step(InScratch node, Side side, bool then_left, int half, Rows<Word> bits, Rows<Llr> child,
                       Rows<Llr> grandchild) {
    // A loop for each case, with no branch in it.
    const auto with = [&](Side known, bool known_then_left) INLINE_LAMBDA {
        descend(node, known, known_then_left, half, bits, child, grandchild);
    };
    if (then_left) return side == Side::LEFT ? with(Side::LEFT, true) : with(Side::RIGHT, true);
    if (side == Side::LEFT) return with(Side::LEFT, false);
    return side == Side::RIGHT ? with(Side::RIGHT, false) : with(Side::RIGHT_OF_FROZEN, false);
}

// Whether the signs alone were enough.
INLINE bool hard_step(Rows<Llr> node, int words, Rows<Word> bits) {
    bool tied = false;
    for (int row = team_rank(); row < words; row += team_size()) {
        bits[row] = decisions<WORD_ROWS>(node + WORD_ROWS * row);
        tied |= has_tie<WORD_ROWS>(node + WORD_ROWS * row);
    }
    return !FIXED || !team_any(tied);
}

template <class Source>
INLINE void copy_rows(Source source, int count, Rows<Llr> out) {
    constexpr int BLOCK = Source::BLOCK;
    NO_UNROLL for (int r = BLOCK * team_rank(); r < count; r += BLOCK * team_size()) {
        Llr llr[BLOCK];
        source.load(r, llr);
        UNROLL for (int i = 0; i < BLOCK; i++)(out + r)[i] = llr[i];
    }
}

// With `in_place`, a CPU lets the root's right child overwrite the root too, where it then stays.
template <class Root>
STAGE void follow(const u32* schedule, Root root, Rows<Llr> scratch, Rows<Word> all_bits,
                  bool in_place = false) {
    u32 first_in_root = ~0u;
    const auto at = [&](u32 place) INLINE_LAMBDA {
        if constexpr (LANES < 32 && !FIXED) {
            if (place >= first_in_root) return root.llr + place;
        }
        return scratch + place / PER_ROW;
    };
    for (const Step* step = reinterpret_cast<const Step*>(schedule);; step++) {
        const u32 code = step->op_side_stage;
        const Op op = static_cast<Op>(code & 0xf);
        const Side side = static_cast<Side>(code >> 4 & 0xf);
        const int words = 1 << (code >> 8) >> 5, half = words * WORD_ROWS / 2;
        const Rows<Llr> node = at(step->node);
        const Rows<Word> bits = all_bits + step->row;
        switch (op) {
            case Op::STOP:
                if constexpr (FIXED) {
                    for (int row = team_rank(); row < words; row += team_size())
                        bits[row] = from_split_order(bits[row]);
                    team_sync();
                }
                return;
            case Op::CHILD:
            case Op::CHILD_THEN_LEFT: {
                Rows<Llr> child = (side == Side::LEFT ? scratch : node) + half;
                if (in_place && !step->node && side != Side::LEFT) {
                    first_in_root = half;
                    child = at(half);
                }
                const bool then_left = op == Op::CHILD_THEN_LEFT;
                if constexpr (LANES < 32) {
                    child_step(step->node ? InScratch{node} : root, side, then_left, half, bits, child,
                               scratch + half / 2);
                } else if (step->node) {
                    child_step({node}, side, then_left, half, bits, child, scratch + half / 2);
                } else {  // one loop for all cases, since it may hold the channel
                    descend(root, side, then_left, half, bits, child, scratch + half / 2);
                }
                break;
            }
            case Op::COPY_ROOT:
                copy_rows(root, 2 * half, node);
                break;
            case Op::COMBINE:
                for (int row = team_rank(); row < words / 2; row += team_size())
                    bits[row] ^= bits[row + words / 2];
                break;
            case Op::FROZEN:
                for (int row = team_rank(); row < words; row += team_size()) bits[row] = word(0);
                break;
            case Op::HARD:
                if (hard_step(node, words, bits)) step += step->detail[0];
                break;
            case Op::SUBTREE:
                if (team_rank() == 0) subtree_step({node}, side, step->detail, bits);
                break;
        }
        team_sync();
    }
}

// A GPU quantises the channel's LLRs each time that it reads them. A CPU does so once, into as much room
// again behind `scratch`.
INLINE Rows<Llr> quantised_root(int length, Rows<Llr> scratch) { return scratch + length / PER_ROW; }

template <class Channel>
INLINE void decode_sc(const u32* schedule, int length, Channel channel, Rows<Llr> scratch, Rows<Word> bits,
                      bool in_place = false) {
    if constexpr (LANES == 32) {
        follow(schedule, AtRoot<Channel>{channel}, scratch, bits);
    } else if constexpr (FIXED) {
        const Rows<Llr> root = quantised_root(length, scratch);
        channel.in_runs(length, [&](int first, int count, StoredLlrs run) INLINE_LAMBDA {
            copy_rows(AtRoot<StoredLlrs>{run}, count / PER_ROW, root + first / PER_ROW);
        });
        follow(schedule, InScratch{root}, scratch, bits);
    } else {
        follow(schedule, InScratch{llrs_in(channel.llr)}, scratch, bits, in_place);
    }
}
