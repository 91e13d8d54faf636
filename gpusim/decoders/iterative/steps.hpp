// One iteration of SCAN or BP, a frame in each lane, by the steps that steps.py lists.
// Each step makes `count` rows of `rows` from others, and the warps of a team share them.
#pragma once

#include "decoders/nodes.hpp"

enum class Op : u32 { STOP, CHECK_OF_SUM, SUM_WITH_CHECK, CHECK, SUM, COPY, CLEAR, ASSURE, HARD };

struct Step {
    u32 op_and_count, out, x, y, z;
};

// A frozen bit's prior. No LLR exceeds the sum of the channel's, 2^88, so adding any leaves this as it is.
constexpr float SURE = 0x1p120f;

template <Op OP, int COUNT>
INLINE void combine(Rows<Real> out, Rows<Real> x, Rows<Real> y, Rows<Real> z) {
    Real a[COUNT], b[COUNT], checked[COUNT];
    UNROLL for (int i = 0; i < COUNT; i++) a[i] = x[i], b[i] = OP == Op::CHECK_OF_SUM ? y[i] + z[i] : y[i];
    if constexpr (OP == Op::SUM) {
        UNROLL for (int i = 0; i < COUNT; i++) out[i] = a[i] + b[i];
    } else {
        check_nodes<COUNT>(a, b, checked);
        UNROLL for (int i = 0; i < COUNT; i++) {
            out[i] = OP == Op::SUM_WITH_CHECK ? checked[i] + z[i] : checked[i];
        }
    }
}

template <Op OP>
INLINE void combine_rows(int count, Rows<Real> out, Rows<Real> x, Rows<Real> y, Rows<Real> z) {
    if (count >= 4) {
        NO_UNROLL for (int i = 4 * team_rank(); i < count; i += 4 * team_size()) {
            combine<OP, 4>(out + i, x + i, y + i, z + i);
        }
    } else if (team_rank() == 0) {
        count == 2 ? combine<OP, 2>(out, x, y, z) : combine<OP, 1>(out, x, y, z);
    }
}

// The signs of a node with no frozen bit, at its positions of `bits`, which were 0.
INLINE void decide_free_node(int first, int count, Rows<Real> llr, Rows<Word> bits) {
    if (count >= 32) {
        for (int row = team_rank(); row < count / 32; row += team_size())
            bits[first / 32 + row] = hard_decisions<32>(llr + 32 * row);
    } else if (team_rank() == 0) {
        Word signs = word(0);
        for (int i = count - 1; i >= 0; i--) signs = signs + signs - all_ones_if(llr[i] < 0.0f);
        bits[first / 32] |= signs << (first % 32);
    }
}

STAGE void iterate(const Step* step, Rows<Real> rows, Rows<Word> bits) {
    for (;; step++) {
        const int count = step->op_and_count >> 8;
        const Rows<Real> out = rows + step->out, x = rows + step->x, y = rows + step->y, z = rows + step->z;
        switch (const Op op = static_cast<Op>(step->op_and_count & 0xff)) {
            case Op::STOP:
                return;
            case Op::CHECK_OF_SUM:
                combine_rows<Op::CHECK_OF_SUM>(count, out, x, y, z);
                break;
            case Op::SUM_WITH_CHECK:
                combine_rows<Op::SUM_WITH_CHECK>(count, out, x, y, z);
                break;
            case Op::CHECK:
                combine_rows<Op::CHECK>(count, out, x, y, z);
                break;
            case Op::SUM:
                combine_rows<Op::SUM>(count, out, x, y, z);
                break;
            case Op::COPY:
                for (int i = team_rank(); i < count; i += team_size()) out[i] = x[i];
                break;
            case Op::CLEAR:
            case Op::ASSURE:
                for (int i = team_rank(); i < count; i += team_size())
                    out[i] = real(op == Op::CLEAR ? 0 : SURE);
                break;
            case Op::HARD:
                decide_free_node(step->out, count, x, bits);
                break;
        }
        team_sync();
    }
}
