// Log-MAP decoding with the exact Jacobian logarithm, a frame in each lane and the 8 states in registers.
// `llr` is the three streams, `extrinsic` lies like the first, and `forward` is [step][state].
// A state is the register's bits, the newest highest; a branch is a state and the bit that is fed back.
#pragma once

#include "chain/elementary.hpp"
#include "codes/turbo/code.hpp"

using States = Several<Real, 8>;
constexpr float UNREACHED = -1e30f;

// ln(e^a + e^b)
template <class Reals>
INLINE Reals log_sum(const Reals& a, const Reals& b) {
    return maximum(a, b) + log_one_plus_negative_exponential(magnitude(a - b));
}

template <int COUNT>
INLINE Several<Real, COUNT / 2> fold(const Several<Real, COUNT>& x) {
    return log_sum(several<COUNT / 2>([&](int i) INLINE_LAMBDA { return x.each[i]; }),
                   several<COUNT / 2>([&](int i) INLINE_LAMBDA { return x.each[i + COUNT / 2]; }));
}

INLINE int input_of(int state, int fed_back) { return (fed_back ^ state >> 1 ^ state) & 1; }
INLINE int parity_of(int state, int fed_back) { return (fed_back ^ state >> 2 ^ state) & 1; }
INLINE int next_of(int state, int fed_back) { return fed_back << 2 | state >> 1; }

struct Branches {
    Real input, parity;

    INLINE Real with_parity(Real metric, int state, int fed_back) const {
        return parity_of(state, fed_back) ? metric - parity : metric;
    }
    INLINE Real with_both(Real metric, int state, int fed_back) const {
        return with_parity(input_of(state, fed_back) ? metric - input : metric, state, fed_back);
    }
};

INLINE States at_state_zero() {
    return several<8>([](int state) INLINE_LAMBDA { return real(state ? UNREACHED : 0); });
}

INLINE States step_forward(const States& before, Branches branches) {
    const auto arriving = [&](int oldest) INLINE_LAMBDA {
        return several<8>([&](int next) INLINE_LAMBDA {
            const int state = (next & 3) << 1 | oldest;
            return branches.with_both(before.each[state], state, next >> 2);
        });
    };
    const States sums = log_sum(arriving(0), arriving(1));
    return sums - sums.each[0];
}

INLINE States step_backward(const States& after, Branches branches) {
    const auto leaving = [&](int fed_back) INLINE_LAMBDA {
        return several<8>([&](int state) INLINE_LAMBDA {
            return branches.with_both(after.each[next_of(state, fed_back)], state, fed_back);
        });
    };
    const States sums = log_sum(leaving(0), leaving(1));
    return sums - sums.each[0];
}

// What the code says of an input, beyond its own LLR.
INLINE Real extrinsic_llr(Rows<Real> before, const States& after, Branches branches) {
    const auto by_input = fold(fold(fold(several<16>([&](int branch) INLINE_LAMBDA {
        const int state = branch / 2, fed_back = input_of(state, branch % 2);
        return branches.with_parity(before[state] + after.each[next_of(state, fed_back)], state, fed_back);
    }))));
    return by_input.each[0] - by_input.each[1];
}

// One constituent decoder. The `last` leaves whole posteriors in place of extrinsic LLRs.
INLINE void decode_constituent(TurboCode code, int encoder, bool last, Rows<Real> llr, Rows<Real> extrinsic,
                               Rows<Real> forward) {
    const int size = code.size();
    const Rows<Real> parity = llr + (1 + encoder) * code.pitch();
    const auto branches_at = [&](int step) INLINE_LAMBDA {
        const int place = code.input_place(encoder, step);
        return Branches{llr[place] + extrinsic[place], parity[step]};
    };
    States metrics = at_state_zero();
    NO_UNROLL for (int step = 0; step < size; step++) {
        UNROLL for (int state = 0; state < 8; state++) forward[8 * step + state] = metrics.each[state];
        metrics = step_forward(metrics, branches_at(step));
    }
    metrics = at_state_zero();
    NO_UNROLL for (int step = size + TAIL - 1; step >= 0; step--) {
        const Branches branches = branches_at(step);
        if (step < size) {
            const Real learnt = extrinsic_llr(forward + 8 * step, metrics, branches);
            extrinsic[code.input_place(encoder, step)] = last ? learnt + branches.input : learnt;
        }
        metrics = step_backward(metrics, branches);
    }
}

// Leaves the payload's posterior LLRs in `extrinsic`.
STAGE void decode_turbo(TurboCode code, Rows<Real> llr, Rows<Real> extrinsic, Rows<Real> forward) {
    for (int place = 0; place < code.pitch(); place++) extrinsic[place] = real(0);
    const int halves = 2 * code.iterations();
    NO_UNROLL for (int half = 0; half < halves; half++) {
        decode_constituent(code, half % 2, half == halves - 1, llr, extrinsic, forward);
    }
}
