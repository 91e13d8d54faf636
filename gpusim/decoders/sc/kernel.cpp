// The kernel of the SC decoder: llrs [group][N] to codewords [group][N / 32].
// Each team takes groups of LANES frames in turn. Its scratch is N rows of `reals`.
#include "codes/polar/code.hpp"
#include "decoders/sc/decoder.hpp"

KERNEL decode_frames(const u32* table, const u32* schedule, int count, float* llrs, float* reals,
                     u32* /* words */, u32* codewords) {
    const PolarCode code{table};
    const Rows<Real> scratch = rows_of(reals) + 1LL * code.length() * team_index();
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        decode_sc(schedule, rows_of(llrs) + group * code.length(), scratch,
                  rows_of(codewords) + group * code.rows());
    }
}
