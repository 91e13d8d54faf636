// The list decoder's arithmetic, in float32 or in fixed point.
//
// An Llr is one LLR of each path, as leaves and nodes below 32 positions hold them. A Stored is PACKED of
// them, as the others do: in fixed point, of each 32 positions row r has r in its low half and 16 + r in its
// high one. A metric is never negative, so it is kept as a Word, which orders as the number does.
#pragma once

#include "decoders/fixed_point.hpp"
#include "lanes/merge.hpp"

#if INTERNAL_BITS

using Llr = Int;
using Stored = Shorts;
constexpr int PACKED = 2;
constexpr u32 METRIC_LIMIT = (1u << (INTERNAL_BITS + 4)) - 1;

INLINE Llr as_llr(Word bits) { return as_int(bits); }
INLINE Stored as_stored(Word bits) { return as_shorts(bits); }
INLINE Word plus(Word metric, Llr cost) { return minimum(metric + as_word(cost), word(METRIC_LIMIT)); }
INLINE Word less(Word metric, Word least) { return metric - least; }
INLINE Llr doubt(Llr) { return integer(0); }

INLINE Llr variable_node(Llr a, Llr b, Word bit) {
    return maximum(minimum(b + flip_sign(a, bit), integer(INTERNAL_LIMIT)), integer(-INTERNAL_LIMIT));
}
template <int COUNT, class Value>
INLINE void check_nodes(Value* a, Value* b, Value* out) {
    UNROLL for (int i = 0; i < COUNT; i++) out[i] = smaller_with_product_sign(a[i], b[i]);
}

// From llr_at(offset), the channel's LLRs `offset` positions past the row's first.
template <class Llrs>
INLINE Stored from_channel(Llrs llr_at) {
    return quantise(llr_at(0), llr_at(16));
}
template <class Llrs>
INLINE void unpack(Stored x, Llrs out, int apart) {
    out[0] = low_half(x), out[apart] = high_half(x);
}
INLINE Llr least_of(Stored x) { return minimum(low_half(x), high_half(x)); }

// Of 32 positions: bit i is 1 where LLR i is below 0.
INLINE Word signs_of(Rows<Stored> llr, int) { return split_decisions<16>(llr); }

#else

using Llr = Real;
using Stored = Real;
constexpr int PACKED = 1;
constexpr u32 METRIC_LIMIT = 0x7f800000u;  // infinity

INLINE Llr as_llr(Word bits) { return as_real(bits); }
INLINE Stored as_stored(Word bits) { return as_real(bits); }
INLINE Word plus(Word metric, Llr cost) { return as_word(as_real(metric) + cost); }
INLINE Word less(Word metric, Word least) { return as_word(as_real(metric) - as_real(least)); }

// What even the likelier decision costs.
INLINE Llr doubt(Llr llr) { return EXACT ? log_one_plus_negative_exponential(magnitude(llr)) : real(0); }

template <class Llrs>
INLINE Stored from_channel(Llrs llr_at) {
    return llr_at(0);
}
INLINE Llr least_of(Stored x) { return x; }

INLINE Word signs_of(Rows<Stored> llr, int count) {
    Word bits = word(0);
    for (int i = count - 1; i >= 0; i--) bits = bits + bits - all_ones_if(llr[i] < 0.0f);
    return bits;
}

#endif

constexpr int ROWS_TO_A_WORD = 32 / PACKED;

// Rows that it takes to hold an LLR of each half of a small node.
template <class Value>
constexpr int ROWS_TO_A_PAIR = 2;
template <>
constexpr int ROWS_TO_A_PAIR<Shorts> = 1;

template <class Llrs>
INLINE void unpack(Llr x, Llrs out, int) {
    out[0] = x;
}
