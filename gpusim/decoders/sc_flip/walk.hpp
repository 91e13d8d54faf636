// SC with flips, a frame in each lane, by the steps that compiled.py lists. It visits every leaf that is not
// always 0, since any of them may be flipped and each one's LLR is wanted. One warp's work.
// PRE_TRANSFORMED, 0 or 1, is a compile-time parameter.
#pragma once

#include "codes/polar/code.hpp"
#include "decoders/fixed_point.hpp"

// In fixed point, a Real holds an LLR's whole number of steps: few frames come here, and that is exact.
INLINE void quantise_lanes(Mask wanted, int length, Rows<Real> llr) {
    for (int i = 0; i < length; i++)
        llr[i] = choose(wanted, as_real(quantised_bits(llr[i])) - 0x1.8p23f, llr[i]);
}

INLINE Real right_llr(Real a, Real b, Word bit) {
    const Real sum = variable_node(a, b, bit);
    return FIXED ? maximum(minimum(sum, real(INTERNAL_LIMIT)), real(-INTERNAL_LIMIT)) : sum;
}

enum class Op : u32 { STOP, LEFT, RIGHT, COMBINE, ZEROS, LEAVES };

struct Step {
    u32 op, size, row, visited;  // `visited` is a mask of the 32 leaves
};

struct Walk {
    PolarCode code;
    Rows<Real> channel, nodes;  // N rows each; a node of 2^s positions has the rows from 2^s on
    Rows<Real> leaves;          // N rows, for the LLRs of the unfrozen leaves
    Rows<Word> flips, bits;     // N / 32 rows each
    Rows<Word> of_earlier;      // what earlier bits add to u: N / 32 rows, and a band's more
};

// One row of 32 leaves.
struct Leaves {
    const Walk& walk;
    int row;
    u32 visited, unfrozen;
    Word flips;

    INLINE Word decide(Real llr, int i) const {
        Word known = word(0);
        if constexpr (PRE_TRANSFORMED) {
            known = (walk.of_earlier[row] >> i) & 1u;
            if (!(unfrozen >> i & 1)) return known;
        }
        walk.leaves[32 * row + i] = llr;
        const Word u = (all_ones_if(llr < 0.0f) ^ (flips >> i)) & 1u;
        if constexpr (PRE_TRANSFORMED) {
            const u32* band = walk.code.band(32 * row + i);
            NO_UNROLL for (int w = 0; w < walk.code.band_words(); w++) {
                walk.of_earlier[row + w] ^= -(u ^ known) & band[w];
            }
        }
        return u;
    }

    // The codeword of the node that starts at leaf `first`. Large nodes loop over their two children, which
    // keeps the code short.
    template <int SIZE, class Llrs>
    INLINE Word decode(Llrs llr, int first) const {
        if constexpr (SIZE == 1) {
            return decide(llr[0], first);
        } else {
            constexpr int HALF = SIZE / 2;
            Word left, right = word(0);
            const auto decode_side = [&](int side) INLINE_LAMBDA {
                left = right;
                right = word(0);
                if (!(visited >> (first + side * HALF) & ((1u << HALF) - 1))) return;
                Real child[HALF];
                if (side == 0) {
                    check_nodes<HALF>(llr, llr + HALF, child);
                } else {
                    UNROLL for (int i = 0; i < HALF; i++) {
                        child[i] = right_llr(llr[i], llr[i + HALF], left << (31 - i));
                    }
                }
                right = decode<HALF>(child, first + side * HALF);
            };
            if constexpr (HALF >= 4) {
                NO_UNROLL for (int side = 0; side < 2; side++) decode_side(side);
            } else {
                decode_side(0);
                decode_side(1);
            }
            return (left ^ right) | (right << HALF);
        }
    }
};

// Leaves the codeword in `bits`.
STAGE void flipped_pass(const Step* step, const Walk walk) {
    if constexpr (PRE_TRANSFORMED) {
        for (int row = 0; row < walk.code.rows() + walk.code.band_words(); row++)
            walk.of_earlier[row] = word(0);
    }
    for (;; step++) {
        const int size = step->size, half = size / 2, row = step->row;
        const Rows<Real> a = size == walk.code.length() ? walk.channel : walk.nodes + size, b = a + half;
        const Rows<Real> child = walk.nodes + half;
        const Rows<Word> bits = walk.bits + row;
        switch (static_cast<Op>(step->op)) {
            case Op::STOP:
                return;
            case Op::LEFT:
                NO_UNROLL for (int i = 0; i < half; i += 4) check_nodes<4>(a + i, b + i, child + i);
                break;
            case Op::RIGHT:
                NO_UNROLL for (int i = 0; i < half; i += 8) {
                    const Word left = bits[i / 32] >> (i % 32);
                    UNROLL for (int j = 0; j < 8; j++) {
                        (child + i)[j] = right_llr((a + i)[j], (b + i)[j], left << (31 - j));
                    }
                }
                break;
            case Op::COMBINE:
                for (int i = 0; i < half / 32; i++) bits[i] ^= bits[i + half / 32];
                break;
            case Op::ZEROS:
                for (int i = 0; i < size / 32; i++) bits[i] = word(0);
                break;
            case Op::LEAVES:
                bits[0] = Leaves{walk, row, step->visited, walk.code.unfrozen_mask()[row], walk.flips[row]}
                              .decode<32>(a, 0);
                break;
        }
    }
}
