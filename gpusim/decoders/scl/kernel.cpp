// The kernel of the list decoder. Each team takes FRAMES frames in turn.
#include "decoders/scl/decoder.hpp"

// llrs [group][N][lane] to codewords [group][N / 32][lane], a frame in each lane.
// A team's scratch is `real_rows` of `reals` and `word_rows` of `words`, which end with the List if it is too
// long for a GPU's shared memory. With a team for every FRAMES frames, a long walk can be cut into launches
// that each stop near step `end`.
ROOMY_KERNEL decode_frames(const u32* table, const u32* schedule, int real_rows, int word_rows, int resume,
                           int end, int count, float* llrs, float* reals, u32* words, u32* codewords) {
    const PolarCode code{table};
    const Rows<Word> own_reals = rows_of(reinterpret_cast<u32*>(reals)) + 1LL * real_rows * team_index();
    ListTree tree{own_reals, rows_of(words) + 1LL * word_rows * team_index(), own_reals, code.stages()};
#if !defined(__CUDACC__)
    List list;
#elif LIST_SIZE <= 32
    TEAM_SHARED Word lowest[32 * ROW_PITCH];
    tree.lowest = {lowest};
    List list;
#elif LIST_SIZE <= 512
    TEAM_SHARED List list;
#else
    List& list = reinterpret_cast<List*>((tree.words + word_rows).first)[-1];
#endif
    for (int first = FRAMES * team_index(); first < count; first += FRAMES * team_count()) {
        const long long group = first / LANES;
        const Word column = lane_index() / SPAN + static_cast<u32>(first % LANES);
        if (!resume) load_top(tree, llrs + group * code.length() * LANES, first % LANES);
        const bool ended = walk_tree(code, tree, schedule, resume, end, list);
        if (ended && team_rank() == 0)
            keep_best_path(code, tree, list, column, codewords + group * code.rows() * LANES);
        team_sync();
    }
}
