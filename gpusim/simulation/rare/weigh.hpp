// The mixture's density over the channel's own, for one block's components, by a schedule from tables.py.
//
// A shifted position has the ratio e^(-s L) / E[e^(-s L)], and a word the product over its positions. Down
// the code tree a variable node multiplies and a check node averages, which gives each index's mean over all
// of its words at once. All is in logarithms. `scratch` has 2 N rows: the node at stage s has rows 2^s to
// 2^(s+1).
#pragma once

#include "chain/channel.hpp"
#include "chain/elementary.hpp"
#include "codes/polar/code.hpp"
#include "simulation/rare/mixture.hpp"

enum class Weighing : u32 { STOP, TILT, WORD, CHECK, VARIABLE, LEAF };

struct WeighingStep {
    u32 op_and_stage, place,
        numbers[2];  // for TILT: s, and ln E[e^(-s L)]; for WORD and LEAF: ln of the share
};

// A sum of exponentials, as e^top sum.
struct LogSum {
    Real top = real(-1e30f), sum = real(0);

    INLINE void add(Real term) {
        const Real smaller = negative_exponential(magnitude(term - top));
        sum = choose(term > top, fused(sum, smaller, real(1)), sum + smaller);
        top = maximum(top, term);
    }
    INLINE Real value() const { return top - negative_log<0>(maximum(sum, real(1))); }
};

INLINE Real log_of_share(int draws) {
    return draws ? 0.0f - negative_log<ODDS_BITS>(real(static_cast<float>(draws))) : real(-1e30f);
}

INLINE Real log_of_mean(Mixture mixture, int stage, u32 index, int position, Real lower, Real upper) {
    if constexpr (MAPPED) {
        int bit, draws = 0;
        const u32* odds = mixture.odds(stage, index, position, bit);
        UNROLL for (int plane = 0; plane <= ODDS_BITS; plane++) draws |= (odds[plane] >> bit & 1) << plane;
        lower += log_of_share(draws);
        upper += log_of_share((1 << ODDS_BITS) - draws);
    }
    return maximum(lower, upper) + log_one_plus_negative_exponential(magnitude(lower - upper)) -
           (MAPPED ? 0.0f : LN_2);
}

// The first warp of the team gets the result.
STAGE Real log_density_ratio(PolarCode code, Mixture mixture, const u32* schedule, Rows<Word> sent,
                             Rows<Real> llr, Rows<Real> scratch) {
    const Rows<Real> root = scratch + code.true_length();
    LogSum total;
    for (const WeighingStep* step = reinterpret_cast<const WeighingStep*>(schedule);; step++) {
        const Weighing op = static_cast<Weighing>(step->op_and_stage & 0xff);
        const int stage = step->op_and_stage >> 8, size = 1 << stage;
        const Rows<Real> node = scratch + size, parent = scratch + 2 * size;
        const Real number = number_at(step->numbers, 0);
        if (op == Weighing::STOP) return total.value();
        if (op == Weighing::TILT) {
            for (int i = team_rank(); i < code.true_length(); i += team_size()) {
                const u32* starts = code.mapping().starts() + i;
                const int copies = MAPPED ? (starts[1] & ~KNOWN) - (starts[0] & ~KNOWN) : 1;
                const Real own = flip_sign(llr[i], sent[i / 32] << (31 - i % 32));
                root[i] = copies ? 0.0f - fused(number, own,
                                                number_at(step->numbers, 1) * static_cast<float>(copies))
                                 : real(0);
            }
        } else if (op == Weighing::CHECK) {
            for (int i = team_rank(); i < size; i += team_size())
                node[i] = log_of_mean(mixture, stage, step->place, i, parent[i], parent[size + i]);
        } else if (op == Weighing::VARIABLE) {
            for (int i = team_rank(); i < size; i += team_size()) node[i] = parent[i] + parent[size + i];
        } else if (team_rank() == 0) {
            Real term = op == Weighing::LEAF ? number + node[0] : number;
            const u32* listed = mixture.listed(op == Weighing::WORD ? step->place : 0);
            for (u32 i = 1; op == Weighing::WORD && i <= listed[0]; i++) term += root[listed[i]];
            total.add(term);
        }
        team_sync();
    }
}
