// The kernel of SCAN and BP: llrs [group][N] to codewords [group][N / 32], and to extrinsic [group][N] if
// `soft`. Each team takes groups of LANES frames in turn, through the iterations `first` to `end`; a launch
// that starts past 0 goes on from the team's scratch. That is `team_rows` rows of `reals`, laid out by
// steps.py, and 5 N / 32 rows of `words`. A frame that has ended rides along, and its results stay.
#include "codes/polar/encoder.hpp"
#include "decoders/iterative/steps.hpp"

constexpr u32 RUNNING = ~0u;

struct Decision {
    Rows<Word> codeword, signs, erased, scratch;

    INLINE Decision(Rows<Word> words, int rows)
        : codeword(words), signs(words + rows), erased(words + 2 * rows), scratch(words + 3 * rows) {}
};

// The signs of the posterior LLRs of x, and a nonzero word where a row has an LLR of 0.
STAGE void read_posterior(int rows, Rows<Real> llr, Rows<Real> extrinsic, Decision decision) {
    for (int row = team_rank(); row < rows; row += team_size()) {
        Word signs = word(0);
        Real least = real(SURE);
        UNROLL for (int i = 0; i < 32; i++) {
            const Real posterior = (llr + 32 * row)[i] + (extrinsic + 32 * row)[i];
            signs |= all_ones_if(posterior < 0.0f) & (1u << i);
            least = minimum(least, magnitude(posterior));
        }
        decision.signs[row] = signs;
        decision.erased[row] = all_ones_if(least == 0.0f);
    }
    team_sync();
}

// From the free nodes' codewords to the root's: the polar transform, without its stages inside them.
STAGE void join_nodes(int rows, const u32* joins, Rows<Word> bits) {
    for (int row = team_rank(); row < rows; row += team_size()) {
        Word value = bits[row];
        UNROLL for (int stage = 0; stage < 5; stage++) {
            const u32 lower_halves = ~0u / ((1u << (1 << stage)) + 1);
            value ^= (value >> (1 << stage)) & (lower_halves & joins[stage * rows + row]);
        }
        bits[row] = value;
    }
    team_sync();
    joins += 5 * rows;
    for (int half = 1; half < rows; half *= 2, joins += rows) {
        for (int pair = team_rank(); pair < rows / 2; pair += team_size()) {
            const int row = pair + (pair & -half);
            bits[row] ^= bits[row + half] & joins[row];
        }
        team_sync();
    }
}

INLINE void decide(PolarCode code, const u32* joins, Decision decision) {
    if constexpr (SYSTEMATIC) {
        for (int row = team_rank(); row < code.rows(); row += team_size())
            decision.codeword[row] = decision.signs[row] & code.unfrozen_mask()[row];
        encode_systematically(code, decision.codeword, decision.scratch);
    } else {
        join_nodes(code.rows(), joins, decision.codeword);
    }
}

// All ones for the frames that may stop. Each warp finds the same.
INLINE Word settled(PolarCode code, Decision decision) {
    Word doubts = word(0);
    for (int row = 0; row < code.rows(); row++)
        doubts |= (decision.codeword[row] ^ decision.signs[row]) | decision.erased[row];
    const Word agrees = all_ones_if(doubts == 0u);
    return ballot(doubts == 0u) ? agrees & ~all_ones_if(fails_crc(code, decision.codeword)) : agrees;
}

template <class Value>
INLINE void keep(Mask wanted, int count, Rows<Value> from, Rows<Value> to) {
    for (int i = team_rank(); i < count; i += team_size()) to[i] = choose(wanted, from[i], to[i]);
}

KERNEL decode_frames(const u32* table, const u32* schedule, int first, int end, int iterations,
                     int early_stop, int soft, int team_rows, float* extrinsic, int count, float* llrs,
                     float* reals, u32* words, u32* codewords, u32* efforts) {
    const PolarCode code{table};
    const int length = code.length(), rows = code.rows();
    const u32* joins = schedule + 1;
    const Step* steps = reinterpret_cast<const Step*>(joins + code.stages() * rows);
    const Rows<Real> messages = rows_of(reals) + 1LL * team_rows * team_index(), answers = messages + length;
    const Decision decision{rows_of(words) + 5LL * rows * team_index(), rows};
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        Word& effort = (rows_of(efforts) + group)[0];
        Word ended = first ? effort : all_ones_if(lane_index() < static_cast<u32>(count - group * LANES));
        if (first == 0) {
            const Rows<Real> llr = rows_of(llrs) + group * length;
            const int used = schedule[0];
            for (int i = team_rank(); i < length; i += team_size())
                messages[i] = llr[i], answers[i] = real(0);
            for (int i = 4 * length + team_rank(); i < used; i += team_size()) messages[i] = real(0);
        }
        for (int iteration = first; iteration < end && ballot(ended == RUNNING); iteration++) {
            for (int row = team_rank(); row < rows; row += team_size()) decision.codeword[row] = word(0);
            team_sync();
            iterate(steps, messages, decision.codeword);
            const bool last = iteration == iterations - 1;
            if (!early_stop && !last) continue;
            if (SYSTEMATIC || !last) read_posterior(rows, messages, answers, decision);
            decide(code, joins, decision);
            const Mask ends =
                (all_ones_if(ended == RUNNING) & (last ? word(~0u) : settled(code, decision))) != 0u;
            if (ballot(ends)) {
                ended = choose(ends, word(iteration), ended);
                keep(ends, rows, decision.codeword, rows_of(codewords) + group * rows);
                if (soft) keep(ends, length, answers, rows_of(extrinsic) + group * length);
            }
            team_sync();
        }
        team_sync();
        if (team_rank() == 0) effort = ended;
    }
}
