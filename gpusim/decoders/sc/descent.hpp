// From a node's LLRs to a child's. A source gives a node's rows, BLOCK at a time.
#pragma once

#include "decoders/sc/llrs.hpp"

struct InScratch {
    static constexpr int BLOCK = 4;
    Rows<Llr> llr;

    template <class Out>
    INLINE void load(int first, Out out) const {
        UNROLL for (int i = 0; i < BLOCK; i++) out[i] = (llr + first)[i];
    }
};

// `Channel` is StoredLlrs of codes/polar/code.hpp, or the like.
template <class Channel>
struct AtRoot {
    static constexpr int BLOCK = Channel::BLOCK / PER_ROW;
    Channel channel;

    INLINE void load(int first, Llr* out) const {
        Real llr[Channel::BLOCK];
        channel.load(first * PER_ROW, llr);
        UNROLL for (int i = 0; i < BLOCK; i++) out[i] = from_channel(llr, i);
    }
};

enum class Side : u32 { LEFT, RIGHT, RIGHT_OF_FROZEN, ITSELF };

// A block of a child's LLRs, from row `first` on. The child has `half` rows; `bits` are its left sibling's
// from there on.
template <class Source, class Out>
INLINE void child_llrs(Source node, Side side, int half, Word bits, int first, Out out) {
    constexpr int BLOCK = Source::BLOCK;
    Llr a[BLOCK], b[BLOCK];
    node.load(first, a);
    node.load(first + half, b);
    if (side == Side::LEFT) {
        left_child<BLOCK>(a, b, out);
    } else if (side == Side::RIGHT) {
        UNROLL for (int i = 0; i < BLOCK; i++) out[i] = variable_node(a[i], b[i], at_signs(bits, i));
    } else {
        UNROLL for (int i = 0; i < BLOCK; i++) out[i] = variable_node(a[i], b[i]);
    }
}

// One child's LLRs; with `then_left` also its own left child's, while they are in registers.
template <class Source>
INLINE void descend(Source node, Side side, bool then_left, int half, Rows<Word> left, Rows<Llr> child,
                    Rows<Llr> grandchild) {
    constexpr int BLOCK = Source::BLOCK;
    const int count = then_left ? half / 2 : half;
    constexpr int SPAN = LANES == 32 ? WORD_ROWS : BLOCK;  // a GPU reads each word of bits once
    const auto bits_from = [&](u32 r) INLINE_LAMBDA {
        return side == Side::RIGHT ? left[r / WORD_ROWS] >> (r % WORD_ROWS) : word(0);
    };
    NO_UNROLL for (int start = SPAN * team_rank(); start < count; start += SPAN * team_size()) {
        Word lower_bits = bits_from(start), upper_bits = then_left ? bits_from(start + count) : word(0);
        NO_UNROLL for (int block = 0; block < SPAN / BLOCK; block++) {
            const int first = start + block * BLOCK;
            Llr lower[BLOCK], upper[BLOCK];
            child_llrs(node, side, half, lower_bits, first, lower);
            if (then_left) child_llrs(node, side, half, upper_bits, first + count, upper);
            UNROLL for (int i = 0; i < BLOCK; i++)(child + first)[i] = lower[i];
            if (then_left) {
                UNROLL for (int i = 0; i < BLOCK; i++)(child + first + count)[i] = upper[i];
                left_child<BLOCK>(lower, upper, grandchild + first);
            }
            lower_bits >>= BLOCK;
            upper_bits >>= BLOCK;
        }
    }
}
