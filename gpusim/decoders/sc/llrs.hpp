// SC's rows of LLRs: a Real for each position, or in fixed point Shorts for each two. Code bits are then in
// the split order of fixed_point.hpp, so in both cases bit r of a word goes with row r.
#pragma once

#include "decoders/fixed_point.hpp"

template <bool PACKED>
struct LlrOf {
    using Type = Real;
};
template <>
struct LlrOf<true> {
    using Type = Shorts;
};
using Llr = LlrOf<FIXED>::Type;

constexpr int PER_ROW = FIXED ? 2 : 1;
constexpr int WORD_ROWS = 32 / PER_ROW;

INLINE Rows<Llr> llrs_in(Rows<Real> rows) { return {reinterpret_cast<Llr*>(rows.first)}; }

// Moves the bits of row r to its signs.
INLINE Word at_signs(Word bits, int r) { return bits << (WORD_ROWS - 1 - r); }

// Row r of these channel LLRs.
template <class Value = Llr, class Reals>
INLINE Value from_channel(Reals llr, int r) {
    if constexpr (FIXED) {
        return quantise(llr[2 * r], llr[2 * r + 1]);
    } else {
        return llr[r];
    }
}

// check_nodes, in fewer of AVX2's instructions. Only the sign of a zero differs, which SC never reads.
template <int COUNT, class Lower, class Upper, class Out>
INLINE void left_child(Lower a, Upper b, Out out) {
    if constexpr (LANES == 8 && !EXACT) {
        UNROLL for (int i = 0; i < COUNT; i++) out[i] = maximum(minimum(a[i], b[i]), -maximum(a[i], b[i]));
    } else {
        check_nodes<COUNT>(a, b, out);
    }
}

template <int ROWS, class Llrs>
INLINE Word decisions(Llrs llr) {
    if constexpr (FIXED) {
        return split_decisions<ROWS>(llr);
    } else {
        return hard_decisions<ROWS>(llr);
    }
}

// Whether a frame has a fixed-point LLR of 0 here. Without one, SC on a node of rate 1 decides by the signs.
template <int ROWS, class Llrs>
INLINE bool has_tie(Llrs llr) {
    if constexpr (FIXED) {
        Word zeros = word(0);
        UNROLL for (int r = 0; r < ROWS; r++) zeros |= equal_halves(llr[r], as_shorts(word(0)));
        return ballot(zeros != 0u);
    }
    return false;
}
