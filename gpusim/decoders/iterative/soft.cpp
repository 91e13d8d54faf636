// Soft output through rate matching: from the extrinsic LLRs of a block's positions, [group][N][lane], to the
// extrinsic and posterior LLRs of its bits sent, in the rows picks[0 .. count) of the caller's [frame][width]
// arrays. MAPPED is as in send.hpp.
#include "codes/polar/code.hpp"

INLINE float clipped(float llr) { return llr > LLR_LIMIT ? LLR_LIMIT : llr < -LLR_LIMIT ? -LLR_LIMIT : llr; }

struct SoftFrame {
    const float* given;
    float *posterior, *extrinsic;

    INLINE void put(u32 bit, float llr) const {
        extrinsic[bit] = clipped(llr);
        posterior[bit] = clipped(clipped(given[bit]) + extrinsic[bit]);
    }

    // Each copy also learns from the others. They are summed from both ends: taking a copy's own LLR from
    // the total would lose the rest beside a huge one.
    INLINE void put_copies(const u32* copies, int count, float llr) const {
        for (int i = 0; i < count; i++) {
            extrinsic[copies[i]] = llr;
            llr += clipped(given[copies[i]]);
        }
        float later = 0;
        for (int i = count - 1; i >= 0; i--) {
            put(copies[i], extrinsic[copies[i]] + later);
            later += clipped(given[copies[i]]);
        }
    }
};

KERNEL store_soft(const u32* table, const float* given, int width, const u32* picks, int count, float* staged,
                  float* posterior, float* extrinsic) {
    const PolarCode code{table};
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        const Rows<Real> answers = rows_of(staged) + group * code.length();
        for_each_lane([&](int lane) {
            if (group * LANES + lane >= count) return;
            const long long start = 1LL * picks[group * LANES + lane] * width;
            const SoftFrame frame{given + start, posterior + start, extrinsic + start};
            if constexpr (MAPPED) {
                const u32 *starts = code.mapping().starts(), *copies = starts + code.length() + 1;
                for (int i = team_rank(); i < code.length(); i += team_size()) {
                    const u32 from = starts[i] & ~KNOWN, to = starts[i + 1] & ~KNOWN;
                    frame.put_copies(copies + from, to - from, in_lane(answers[i], lane));
                }
                for (int bit = team_rank(); bit < width; bit += team_size()) {
                    if (code.mapping().sources()[bit] == NO_SOURCE) frame.put(bit, LLR_LIMIT);
                }
            } else {
                for (int i = team_rank(); i < width; i += team_size())
                    frame.put(i, in_lane(answers[i], lane));
            }
        });
    }
}
