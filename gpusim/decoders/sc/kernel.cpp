// The kernel of the SC decoder: llrs [group][N] to codewords [group][N / 32].
// Each team takes groups of LANES frames in turn.
// Its scratch is N rows of `reals`, or on a GPU half that in fixed point.
#include "codes/polar/code.hpp"
#include "decoders/sc/decoder.hpp"

ROOMY_KERNEL decode_frames(const u32* table, const u32* schedule, int count, float* llrs, float* reals,
                           u32* /* words */, u32* codewords) {
    const PolarCode code{table};
    const Rows<Llr> scratch = llrs_in(rows_of(reals)) + 1LL * WORD_ROWS * code.rows() * team_index();
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        decode_sc(schedule, code.length(), StoredLlrs{rows_of(llrs) + group * code.length()}, scratch,
                  rows_of(codewords) + group * code.rows());
    }
}
