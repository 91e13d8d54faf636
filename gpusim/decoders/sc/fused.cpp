// The whole chain of the SC decoder in one kernel. Each team takes groups of LANES frames in turn.
// It has a group's room in each of the arrays that the chain's separate kernels would hand on.
#include "decoders/sc/received.hpp"

ROOMY_KERNEL simulate_frames(const u32* table, const u32* channel, u32 key0, u32 key1, u64 first, u64 step,
                             int count, float* send_reals, u32* send_words, u32* all_sent, float* llrs,
                             const u32* schedule, float* reals, u32* /* words */, u32* codewords,
                             u32* report) {
    const PolarCode code{table};
    const Frames frames{first, step, nullptr, count};
    const long long own_rows = 1LL * code.rows() * team_index();
    const Rows<Real> llr = rows_of(llrs) + 32 * own_rows;
    const Rows<Llr> scratch = llrs_in(rows_of(reals)) + WORD_ROWS * own_rows;
    const Rows<Word> sent = rows_of(all_sent) + own_rows, decided = rows_of(codewords) + own_rows;
    for (int group = team_index(); group < frames.groups(); group += team_count()) {
        const Philox philox = frames.generator(key0, key1, group);
        const auto received =
            send_lazily(code, philox, channel, {code, send_reals, send_words, team_index()}, sent, llr);
        const bool in_place = overwrites_llrs(code.length());
        decode_sc(schedule, code.length(), received, scratch, decided, in_place);
        if (in_place) restore_llrs(code.rows(), philox, channel, sent, decided, llr);
        compare(code, after_decoding(received, code.length(), scratch), sent, decided, group, count, report);
    }
}
