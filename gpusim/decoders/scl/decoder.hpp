// CRC-aided list decoding of FRAMES frames, by a schedule made in schedule.py.
// The first warp of a team holds the metrics and decodes the leaves.
#pragma once

#include "codes/polar/crc.hpp"
#include "decoders/scl/carry.hpp"
#include "decoders/scl/tree.hpp"

enum class Op : u32 {
    STOP,
    LEFT,
    RIGHT,
    COMBINE,
    LEADING_FROZEN,
    FROZEN,
    REPETITION,
    RATE_ONE,
    PARITY_CHECK,
    TRY_HARD
};

constexpr u32 OFFSET = 1 << 17;   // a frozen bit of the leaf depends on earlier bits
constexpr u32 CARRIES = 1 << 18;  // the leaf forks, and a later frozen bit depends on earlier ones

struct Step {
    u32 op_stage_side, skip, start;
};

INLINE void decode_leaf(Op op, Leaf leaf, LeafScratch& scratch) {
    if (op == Op::LEADING_FROZEN) {  // one path, so no metric to tell apart
        FOR_EACH_CHUNK leaf.fill(chunk, word(0), path_index(chunk));
    } else if (op == Op::FROZEN) {
        decode_frozen(leaf, scratch.fork);
    } else if (op == Op::REPETITION) {
        decode_repetition(leaf, scratch);
    } else if constexpr (!EXACT) {
        op == Op::RATE_ONE ? decode_word<false>(leaf, scratch) : decode_word<true>(leaf, scratch);
    }
}

// Takes up the walk where the launch before left it, if `resume`, and goes on to step `end` or the last.
// Returns whether that was the last.
STAGE bool walk_tree(PolarCode code, const ListTree tree, const u32* schedule, bool resume, int end,
                     LeafScratch& scratch) {
    const Step* const steps = reinterpret_cast<const Step*>(schedule);
    const Carry carry{code, tree.spare()};
    const Step* step = steps + (resume ? from_lane(tree.paused_step()[0], 0) : 0);
    if (team_rank() == 0) {
        FOR_EACH_CHUNK {
            const Word fresh = all_ones_if((path_index(chunk) & (LIST_SIZE - 1u)) != 0u) & DEAD;
            scratch.fork.metric[chunk] = as_real(resume ? tree.paused_metrics()[chunk] : fresh);
        }
        if (PRE_TRANSFORMED && !resume) carry.clear();
    }
    team_sync();
    for (; step < steps + end; step++) {
        const Op op = static_cast<Op>(step->op_stage_side & 0xff);
        const int stage = step->op_stage_side >> 8 & 0xff, side = step->op_stage_side >> 16 & 1;
        if (op == Op::LEFT) {
            descend<false>(tree, stage);
        } else if (op == Op::RIGHT) {
            descend<true>(tree, stage);
        } else if (op == Op::COMBINE) {
            combine(tree, stage, side);
            if (stage >= (EXACT ? 4 : 6) && team_rank() == 0) rebase_metrics(scratch.fork);
        } else if (op == Op::STOP) {
            return true;
        } else {
            const Leaf leaf{1 << stage, tree.llr(stage), tree.bits(stage, side), tree.parents(stage, side)};
            const bool offset = PRE_TRANSFORMED && step->op_stage_side & OFFSET;
            const bool carries = PRE_TRANSFORMED && step->op_stage_side & CARRIES;
            if (op == Op::TRY_HARD) {
                const bool taken = team_rank() == 0 && try_hard_decisions(leaf, stage, scratch.fork);
                if (taken && carries) carry.advance(leaf, step->start);
                if (team_any(taken)) step += step->skip;
                continue;
            }
            if (team_rank() == 0) {
                if (offset) carry.take_offsets(leaf, step->start);
                decode_leaf(op, leaf, scratch);
                if (offset) carry.restore_offsets(leaf);
                if (carries) carry.advance(leaf, step->start);
            }
        }
        team_sync();
    }
    if (team_rank() == 0) {
        tree.paused_step()[0] = word(step - steps);
        FOR_EACH_CHUNK tree.paused_metrics()[chunk] = as_word(scratch.fork.metric[chunk]);
    }
    return false;
}

// Writes each frame's best path that passes the CRC, else its best path, to column channel_lane of
// `codewords`, [N / 32][LANES].
INLINE void keep_best_path(PolarCode code, const ListTree& tree, Fork& fork, u32* codewords) {
    const Rows<Word> lists = tree.bits(tree.stages, 0);
    Word best_key = word(~0u), best_path = word(0);
    FOR_EACH_CHUNK {
        const Word metric = as_word(fork.metric[chunk]);
        const Word unfit =
            all_ones_if(fails_crc(code, lists + chunk * code.rows())) | all_ones_if(metric == DEAD);
        const Word key = metric | (unfit & SIGN_BIT);
        best_path = choose(key < best_key, path_index(chunk), best_path);
        best_key = minimum(best_key, key);
    }
    Word winner = least_in_frame(choose(best_key == least_in_frame(best_key), best_path, word(~0u)));
    Word column = tree.channel_lane;
    for_each_lane([&](int lane) {
        if (in_lane(winner, lane) % LANES != static_cast<u32>(lane)) return;
        const Rows<Word> path = lists + in_lane(winner, lane) / LANES * code.rows();
        for (int row = 0; row < code.rows(); row++)
            codewords[row * LANES + in_lane(column, lane)] = in_lane(path[row], lane);
    });
}
