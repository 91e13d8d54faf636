// The kernel of the list decoder. Each team takes FRAMES frames in turn.
#include "decoders/scl/decoder.hpp"

// llrs [group][N][lane] to codewords [group][N / 32][lane], a frame in each lane.
// A team's scratch is CHUNKS N rows of `reals` and CHUNKS (N / 8 + 64) rows of `words`, with
// CHUNKS N / 8 more for a pre-transform.
// With a team for every FRAMES frames, a long walk can be cut into launches that each stop at step `end`.
KERNEL decode_frames(const u32* table, const u32* schedule, int resume, int end, int count, float* llrs,
                     float* reals, u32* words, u32* codewords) {
    TEAM_SHARED LeafScratch scratch;
    const PolarCode code{table};
    const long long own_chunks = 1LL * CHUNKS * team_index();
    for (int first = FRAMES * team_index(); first < count; first += FRAMES * team_count()) {
        const long long group = first / LANES;
        const ListTree tree{rows_of(reals) + own_chunks * code.length(),
                            rows_of(words) + own_chunks * ((1 + PRE_TRANSFORMED) * code.length() / 8 + 64),
                            code.stages(), rows_of(llrs) + group * code.length(),
                            lane_index() / SPAN + static_cast<u32>(first % LANES)};
        const bool ended = walk_tree(code, tree, schedule, resume, end, scratch);
        if (ended && team_rank() == 0)
            keep_best_path(code, tree, scratch.fork, codewords + group * code.rows() * LANES);
        team_sync();
    }
}
