// Log-MAP decoding with the exact Jacobian logarithm, a frame in each lane and the 8 states in registers.
// `llr` is the three streams, `extrinsic` lies like the first, and `forward` is [step / WINDOW][state].
// A state is the register's bits, the newest highest; a branch is a state and the bit that is fed back.
#pragma once

#include "chain/elementary.hpp"
#include "codes/turbo/code.hpp"

using States = Several<Real, 8>;
constexpr float UNREACHED = -1e30f;

// Forward metrics are kept at every WINDOW-th step, and worked out again in between: a GPU is short of
// bandwidth, and a CPU of arithmetic. It divides every block size.
constexpr int WINDOW = LANES == 32 ? 4 : 1;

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
INLINE Real extrinsic_llr(const States& before, const States& after, Branches branches) {
    const auto by_input = fold(fold(fold(several<16>([&](int branch) INLINE_LAMBDA {
        const int state = branch / 2, fed_back = input_of(state, branch % 2);
        return branches.with_parity(before.each[state] + after.each[next_of(state, fed_back)], state,
                                    fed_back);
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
        if (step % WINDOW == 0) {
            UNROLL for (int state = 0; state < 8; state++) forward[8 * (step / WINDOW) + state] =
                metrics.each[state];
        }
        metrics = step_forward(metrics, branches_at(step));
    }
    metrics = at_state_zero();
    NO_UNROLL for (int step = size + TAIL - 1; step >= size; step--) {
        metrics = step_backward(metrics, branches_at(step));
    }
    NO_UNROLL for (int first = size - WINDOW; first >= 0; first -= WINDOW) {
        const Rows<Real> kept = forward + 8 * (first / WINDOW);
        Branches branches[WINDOW];
        States before[WINDOW];
        UNROLL for (int i = 0; i < WINDOW; i++) {
            branches[i] = branches_at(first + i);
            before[i] = i ? step_forward(before[i - 1], branches[i - 1])
                          : several<8>([&](int state) INLINE_LAMBDA { return kept[state]; });
        }
        UNROLL for (int i = WINDOW - 1; i >= 0; i--) {
            const Real learnt = extrinsic_llr(before[i], metrics, branches[i]);
            extrinsic[code.input_place(encoder, first + i)] = last ? learnt + branches[i].input : learnt;
            metrics = step_backward(metrics, branches[i]);
        }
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
