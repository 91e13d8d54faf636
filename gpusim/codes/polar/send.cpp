// The kernel that feeds a polar decoder from the channel.
// It leaves LLRs as [group][N][lane] and codewords as [group][N / 32][lane], and has a SendScratch to a
// group.
#include "codes/polar/send.hpp"

KERNEL send_frames(const u32* table, const u32* channel, u32 key0, u32 key1, u64 first, u64 step,
                   const u32* picks, int count, float* send_reals, u32* send_words, u32* sent, float* llrs) {
    const PolarCode code{table};
    const Frames frames{first, step, picks, count};
    for (long long group = team_index(); group < frames.groups(); group += team_count()) {
        send(code, frames.generator(key0, key1, group), channel, {code, send_reals, send_words, group},
             rows_of(sent) + group * code.rows(), rows_of(llrs) + group * code.length());
    }
}
