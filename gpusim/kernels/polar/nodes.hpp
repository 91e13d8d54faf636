// The two LLR rules of successive cancellation. EXACT, 0 or 1, is a compile-time parameter.
#pragma once

#include "chain/elementary.hpp"

INLINE Real min_sum(Real a, Real b) { return maximum(minimum(a, b), -maximum(a, b)); }

// 2 atanh(tanh(a/2) tanh(b/2)) = ln(1 + A B / (A + B + 2)) with A = e^|a| - 1 and B = e^|b| - 1, a form that
// keeps its relative accuracy for tiny LLRs. Above 9, adding to both magnitudes adds the same to the result.
INLINE Real box_plus(Real a, Real b) {
    const Real low = minimum(magnitude(a), magnitude(b));
    const Real high = maximum(magnitude(a), magnitude(b));
    const Real capped = minimum(low, real(9));
    const Real A = exponential_minus_one(capped);
    const Real B = exponential_minus_one(capped + minimum(high - low, real(18)));
    const Real result = (low - capped) + log_of_one_plus_ratio(A * B, A + B + 2.0f);
    return flip_sign(result, as_word(a) ^ as_word(b));
}

INLINE Real check_node(Real a, Real b) { return EXACT ? box_plus(a, b) : min_sum(a, b); }

// The left child's code bit is the top bit of `bit`.
INLINE Real variable_node(Real a, Real b, Word bit) { return b + flip_sign(a, bit); }

// Bit i is 1 where llr[i] < 0.
template <int SIZE, class Llrs>
INLINE Word hard_decisions(Llrs llr) {
    Word bits = word(0);
    UNROLL for (int i = 0; i < SIZE; i++) bits |= all_ones_if(llr[i] < 0.0f) & (1u << i);
    return bits;
}
