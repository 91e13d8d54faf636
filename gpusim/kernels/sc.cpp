// Kernels of the SC decoder. Each team takes groups of LANES frames in turn.
#include "polar/link.hpp"
#include "polar/sc_decoder.hpp"

// The whole chain. A team's scratch is 2 N rows of `reals` and 2 N / 32 rows of `words`.
KERNEL simulate_sc(const u32* table, const u32* schedule, u32 key0, u32 key1, float llr_mean, int fading,
                   u64 first, u64 step, int count, float* reals, u32* words, u32* report) {
    const PolarCode code{table};
    const Frames frames{first, step, nullptr, count};
    const Rows<Real> llr = rows_of(reals) + 2LL * code.length() * team_index();
    const Rows<Word> sent = rows_of(words) + 2LL * code.rows() * team_index();
    const Rows<Word> decided = sent + code.rows();
    for (int group = team_index(); group < frames.groups(); group += team_count()) {
        send(code, frames.generator(key0, key1, group), {llr_mean, fading}, sent, llr);
        decode_sc(code, schedule, llr, decided);
        compare(code, sent, decided, group, count, report);
    }
}

// llrs [group][N] to codewords [group][N / 32]. A team's scratch is 2 N rows of `reals`.
KERNEL decode_frames(const u32* table, const u32* schedule, int count, float* llrs, float* reals,
                     u32* /* words */, u32* codewords) {
    const PolarCode code{table};
    const Rows<Real> llr = rows_of(reals) + 2LL * code.length() * team_index();
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        const Rows<Real> given = rows_of(llrs) + group * code.length();
        for (int i = team_rank(); i < code.length(); i += team_size()) llr[i] = given[i];
        team_sync();
        decode_sc(code, schedule, llr, rows_of(codewords) + group * code.rows());
    }
}
