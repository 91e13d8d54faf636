// The kernel of SC-flip: llrs [group][N] to codewords [group][N / 32], and the attempts that each frame took.
//
// Frames end at different attempts, so a lane whose frame has ended takes the next one that no lane of any
// team has had. progress[0] counts the frames taken, and progress[1] those that have ended. A launch makes at
// most `passes`, and with `resumes` it goes on from the team's scratch. A team is one warp, and its scratch
// is
//   reals: the lanes' LLRs, the nodes' and the leaves', N rows each; the queue's metrics
//   words: each lane's slot and its attempt; flips, bits and twice of_earlier, N / 32 rows each; the queue's
//   links
#include "codes/polar/crc.hpp"
#include "decoders/sc_flip/queue.hpp"

constexpr u32 IDLE = ~0u;

// One frame's column of a staged array with `rows` rows to a group. Its rows are LANES apart.
template <class Value>
INLINE Value* column_of(Value* staged, int rows, u32 slot) {
    return staged + 1LL * (slot / LANES) * rows * LANES + slot % LANES;
}

KERNEL decode_frames(const u32* table, const u32* schedule, int attempts, int order, int resumes, int passes,
                     u32* progress, int count, float* llrs, float* all_reals, u32* all_words, u32* codewords,
                     u32* efforts) {
    const PolarCode code{table};
    const int length = code.length(), rows = code.rows();
    const Rows<Real> reals = rows_of(all_reals) + (3LL * length + attempts + 1) * team_index();
    const Rows<Word> words = rows_of(all_words) + (4LL * rows + attempts + 3) * team_index();
    const Walk walk{
        code, reals, reals + length, reals + 2 * length, words + 2, words + 2 + rows, words + 2 + 2 * rows};
    const Queue queue{reals + 3 * length, words + 2 + 4 * rows, attempts};
    Word slot = resumes ? words[0] : word(IDLE), attempt = resumes ? words[1] : word(0);
    if (!resumes) {
        for (int i = 0; i < length; i++) walk.channel[i] = real(0);
        for (int t = 0; t <= attempts; t++) queue.metrics[t] = real(0);
    }
    for (int pass = 0; pass < passes; pass++) {
        for (int row = 0; row < rows; row++) walk.flips[row] = word(0);
        Word start = word(IDLE);
        Real metric = real(0);
        for_each_lane([&](int lane) {
            u32 &own = in_lane(slot, lane), &tried = in_lane(attempt, lane);
            if (own == IDLE) {
                const u32 ticket = take_ticket(progress);
                if (ticket >= static_cast<u32>(count)) return;
                own = ticket, tried = 0;
                const float* llr = column_of(llrs, length, own);
                for (int i = 0; i < length; i++) in_lane(walk.channel[i], lane) = llr[i * LANES];
                queue.restart(lane);
            }
            int flips = 0, after = 0;
            queue.for_each_flip(lane, tried, [&](u32 position) {
                in_lane(walk.flips[position / 32], lane) |= 1u << position % 32;
                if (!flips++) after = position + 1;
            });
            if (flips < order && tried < static_cast<u32>(attempts)) in_lane(start, lane) = after;
            in_lane(metric, lane) = in_lane(queue.metrics[tried], lane);
        });
        if (!ballot(slot != IDLE)) break;
        if (FIXED && ballot(attempt == 0u)) quantise_lanes(attempt == 0u, length, walk.channel);
        flipped_pass(reinterpret_cast<const Step*>(schedule + 1 + schedule[0]), walk);
        Word failed = all_ones_if(fails_crc(code, walk.bits));
        start |= ~failed;
        if (ballot(start != IDLE)) extend(queue, code, schedule, walk.leaves, attempt, start, metric);
        for_each_lane([&](int lane) {
            u32 &own = in_lane(slot, lane), &tried = in_lane(attempt, lane);
            if (own == IDLE) return;
            if (tried == 0 || !in_lane(failed, lane)) {  // if all attempts fail, SC's codeword stands
                u32* codeword = column_of(codewords, rows, own);
                for (int row = 0; row < rows; row++) codeword[row * LANES] = in_lane(walk.bits[row], lane);
            }
            if (in_lane(failed, lane) && queue.holds(lane, tried + 1)) {
                tried++;
            } else {
                efforts[own] = tried, own = IDLE;
                take_ticket(progress + 1);
            }
        });
    }
    words[0] = slot, words[1] = attempt;
}
