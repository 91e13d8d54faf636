// The two LLR rules of successive cancellation. EXACT, 0 or 1, is a compile-time parameter.
#pragma once

#include "chain/elementary.hpp"
#include "lanes/shorts.hpp"

// 2 atanh(tanh(a/2) tanh(b/2)) = ln(1 + A B / (A + B + 2)) with A = e^|a| - 1 and B = e^|b| - 1, a form that
// keeps its relative accuracy for tiny LLRs. Above 9, adding to both magnitudes adds the same to the result.
template <class Reals>
INLINE Reals box_plus(Reals a, Reals b) {
    const Reals low = minimum(magnitude(a), magnitude(b));
    const Reals high = maximum(magnitude(a), magnitude(b));
    const Reals capped = minimum(low, real(9));
    const Reals A = exponential_minus_one(capped);
    const Reals B = exponential_minus_one(capped + minimum(high - low, real(18)));
    const Reals result = (low - capped) + log_of_one_plus_ratio(A * B, A + B + 2.0f);
    return flip_sign(result, as_word(a) ^ as_word(b));
}

template <int COUNT, class Lower, class Upper, class Out>
STAGE void box_plus_each(Lower a, Upper b, Out out) {
    const auto results = box_plus(several<COUNT>([&](int i) INLINE_LAMBDA { return a[i]; }),
                                  several<COUNT>([&](int i) INLINE_LAMBDA { return b[i]; }));
    UNROLL for (int i = 0; i < COUNT; i++) out[i] = results.each[i];
}

// out[i] from a[i] and b[i]; each is an array or Rows.
template <int COUNT, class Lower, class Upper, class Out>
INLINE void check_nodes(Lower a, Upper b, Out out) {
    constexpr int GROUP = !EXACT ? 1 : COUNT < INTERLEAVE ? COUNT : INTERLEAVE;
    UNROLL for (int i = 0; i < COUNT; i += GROUP) {
        if constexpr (EXACT) {
            box_plus_each<GROUP>(a + i, b + i, out + i);
        } else {
            out[i] = smaller_with_product_sign(a[i], b[i]);
        }
    }
}

// The left child's code bit is the top bit of `bit`.
INLINE Real variable_node(Real a, Real b, Word bit) { return b + flip_sign(a, bit); }
INLINE Real variable_node(Real a, Real b) { return a + b; }  // where that bit is 0

// Bit i is 1 where test(i) holds. Doubling needs no constants, and eight at a time keep the chains short.
template <int SIZE, class Test>
INLINE Word bits_where(Test test) {
    constexpr int RUN = SIZE < 8 ? SIZE : 8;
    Word bits = word(0);
    UNROLL for (int first = 0; first < SIZE; first += RUN) {
        Word run = all_ones_if(test(first + RUN - 1)) >> 31;
        UNROLL for (int i = RUN - 2; i >= 0; i--) run = run + run - all_ones_if(test(first + i));
        bits |= run << first;
    }
    return bits;
}

template <int SIZE, class Llrs>
INLINE Word hard_decisions(Llrs llr) {
    return bits_where<SIZE>([&](int i) INLINE_LAMBDA { return llr[i] < 0.0f; });
}
