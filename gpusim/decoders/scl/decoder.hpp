// CRC-aided list decoding of FRAMES frames, by a schedule made in schedule.py.
// The first warp of a team decodes the leaves.
#pragma once

#include "codes/polar/crc.hpp"
#include "decoders/scl/carry.hpp"
#include "decoders/scl/top.hpp"

enum class Op : u32 {
    STOP,
    LEFT,
    RIGHT,
    COMBINE,
    SMALL_LEFT,
    SMALL_RIGHT,
    LEADING_FROZEN,
    FROZEN,
    REPETITION,
    RATE_ONE,
    PARITY_CHECK,
    TRY_HARD
};

struct Step {
    u32 fields, skip, start;
};

// The first word of a Step.
struct Fields {
    u32 bits;

    INLINE Op op() const { return static_cast<Op>(bits & 0xff); }
    INLINE int stage() const { return bits >> 8 & 0xff; }
    INLINE int side() const { return bits >> 16 & 1; }  // of a small node, that of its 32 positions
    INLINE Descent descent() const { return {stage(), (bits >> 17 & 1) != 0, (bits >> 20 & 1) != 0}; }
    INLINE bool offset() const {
        return PRE_TRANSFORMED && bits >> 18 & 1;
    }  // a frozen bit depends on earlier ones
    INLINE bool carries() const { return PRE_TRANSFORMED && bits >> 19 & 1; }  // a later frozen bit does
    INLINE int place() const { return bits >> 24; }
};

// Returns whether the hard decisions were taken.
INLINE bool try_hard_decisions(const ListTree& tree, Leaf leaf, int side, Fork& fork) {
    const Rows<Stored> node = EXACT ? tree.as<Stored>(leaf.llr) : tree.stored(leaf.stage);
    if (!hard_decisions_suffice(leaf.stage, node, fork)) return false;
    if (EXACT && leaf.stage <= WORD_STAGE) {  // min-sum has other ways for small nodes
        FOR_EACH_CHUNK fork.sums(chunk) ^= signs_of(node + chunk * leaf.size(), leaf.size()) << leaf.place;
    } else {
        NO_UNROLL for (int row = 0; row < CHUNKS * rows_at(leaf.stage); row++) {
            tree.bits(leaf.stage, side)[row] = signs_of(node + row * ROWS_TO_A_WORD, 32);
        }
    }
    return true;
}

// Joins a leaf's codeword to those of the small nodes that it ends, and stores it if that fills a word.
CALLED_ONCE void leave(const ListTree& tree, Carry carry, const Step* step, Fields fields, Leaf leaf,
                       Paths& paths) {
    if (fields.carries() && leaf.stage <= WORD_STAGE) carry.take_in(leaf, step->start / 32, paths);
    int stage = leaf.stage;
    for (int place = leaf.place; place >> stage & 1; stage++) {
        const int half = 1 << stage;
        place -= half;
        FOR_EACH_CHUNK paths.sums(chunk) ^= paths.sums(chunk) >> half & low_bits(half) << place;
    }
    if (EXACT && stage > leaf.stage && stage >= 4) paths.rebase();
    if (stage >= WORD_STAGE) {
        if (fields.carries()) carry.advance(step->start / 32, (step->start + leaf.size()) / 32, paths);
        const int unstored = fields.op() == Op::TRY_HARD && stage > WORD_STAGE ? 0 : rows_at(stage);
        FOR_EACH_CHUNK {
            const Rows<Word> bits = tree.bits(stage, fields.side()) + chunk * rows_at(stage);
            NO_UNROLL for (int row = 0; row < unstored; row++) bits[row] = paths.sums(chunk);
            tree.parents(stage, fields.side())[chunk] = paths.origin(WORD_STAGE, chunk);
            paths.sums(chunk) = word(0);
        }
    }
    FOR_EACH_CHUNK paths.enter(stage < WORD_STAGE ? stage : WORD_STAGE, chunk);
}

// Returns false if TRY_HARD fails.
CALLED_ONCE bool decode_leaf(const ListTree& tree, Carry carry, const Step* step, Fields fields, List& list) {
    Leaf leaf{fields.stage(), fields.place(), {}};
    const Op op = fields.op();
    const Rows<Word> keys = tree.lowest;  // the lower stages are idle during a leaf, and have just the rows
    bool decoded = true;
    tree.with_llr(leaf.stage, op != Op::TRY_HARD, [&](Rows<Llr> llr) INLINE_LAMBDA {
        leaf.llr = llr;
        if (fields.offset()) carry.take_offsets(leaf, step->start / 32, list);
        if (!EXACT && (op == Op::RATE_ONE || op == Op::PARITY_CHECK)) {
            start_word(leaf, op == Op::PARITY_CHECK, keys, list);
        } else if (op == Op::REPETITION) {
            offer_repetition(leaf, list);
        } else if (op == Op::FROZEN) {  // before the first unfrozen bit there is no metric to tell apart
            decode_frozen(leaf, list);
        } else if (op == Op::TRY_HARD) {
            decoded = try_hard_decisions(tree, leaf, fields.side(), list);
        }
    });
    if (!decoded) return false;
    if (op >= Op::REPETITION && op <= Op::PARITY_CHECK) {
        take_turns(leaf, op == Op::REPETITION, op == Op::PARITY_CHECK, keys, list);
    }
    leave(tree, carry, step, fields, leaf, list);
    return true;
}

// The places in the list that have no path of their own yet hold copies of the first, at the worst metric.
INLINE void start_paths(Paths& paths) {
    FOR_EACH_CHUNK {
        UNROLL for (int w = 0; w < Paths::WORDS; w++) paths.held[w][chunk] = word(0);
        paths.metric(chunk) = all_ones_if((path_index(chunk) & (LIST_SIZE - 1u)) != 0u) & METRIC_LIMIT;
        paths.enter(WORD_STAGE, chunk);
    }
}

// Takes up the walk where the launch before left it, if `resume`. Pauses from step `end` on, at the first
// RIGHT or STOP, where no small node is under way; only the last launch has its `end` past the STOP, and
// returns true.
CALLED_ONCE bool walk_tree(PolarCode code, const ListTree tree, const u32* schedule, bool resume, int end,
                           List& list) {
    const Step* const steps = reinterpret_cast<const Step*>(schedule);
    const Carry carry{code, tree.spare()};
    const Rows<Word> paused_metrics = tree.paused() + 1, paused_carries = paused_metrics + CHUNKS;
    const Step* step = steps + (resume ? from_lane(tree.paused()[0], 0) : 0);
    if (team_rank() == 0) {
        start_paths(list);
        if (resume) {
            FOR_EACH_CHUNK list.metric(chunk) = paused_metrics[chunk];
            if (PRE_TRANSFORMED) FOR_EACH_CHUNK list.carry(chunk) = paused_carries[chunk];
        } else if (PRE_TRANSFORMED) {
            carry.clear();
        }
    }
    team_sync();
    for (;; step++) {
        const Fields fields{step->fields};
        const Op op = fields.op();
        const int stage = fields.stage();
        if (op >= Op::LEADING_FROZEN) {
            const bool decoded = team_rank() == 0 && decode_leaf(tree, carry, step, fields, list);
            if (op == Op::TRY_HARD && team_any(decoded)) step += step->skip;
        } else if (op == Op::SMALL_LEFT) {
            descend_small<false>(tree, stage, fields.place(), list);
        } else if (op == Op::SMALL_RIGHT) {
            descend_small<true>(tree, stage, fields.place(), list);
        } else if (op == Op::COMBINE) {
            combine(tree, stage, fields.side());
            if (team_rank() == 0) list.rebase();
        } else if (op != Op::LEFT && step >= steps + end) {
            break;
        } else if (op == Op::STOP) {
            return true;
        } else {
            const Descent descent = fields.descent();
            if (stage == tree.top_stage()) {
                op == Op::LEFT ? descend_from_top<false>(tree, descent, fields.side())
                               : descend_from_top<true>(tree, descent, fields.side());
            } else {
                op == Op::LEFT ? descend<false>(tree, descent) : descend<true>(tree, descent);
            }
        }
        team_sync();
    }
    if (team_rank() == 0) {
        tree.paused()[0] = word(step - steps);
        FOR_EACH_CHUNK paused_metrics[chunk] = list.metric(chunk);
        if (PRE_TRANSFORMED) FOR_EACH_CHUNK paused_carries[chunk] = list.carry(chunk);
    }
    return false;
}

// Writes each frame's best path that passes the CRC, else its best path, to its `column` of
// `codewords`, [N / 32][LANES].
INLINE void keep_best_path(PolarCode code, const ListTree& tree, Paths& paths, Word column, u32* codewords) {
    const Rows<Word> lists = tree.bits(tree.stages, 0);
    Word best_key = word(~0u), best_path = word(0);
    FOR_EACH_CHUNK {
        const Word metric = paths.metric(chunk);
        const Word unfit = all_ones_if(fails_crc(code, lists + chunk * code.rows())) |
                           (FIXED ? word(0) : all_ones_if(metric == METRIC_LIMIT));
        const Word key = metric | (unfit & SIGN_BIT);
        best_path = choose(key < best_key, path_index(chunk), best_path);
        best_key = minimum(best_key, key);
    }
    Word winner = least_in_frame(choose(best_key == least_in_frame(best_key), best_path, word(~0u)));
    for_each_lane([&](int lane) {
        if (in_lane(winner, lane) % LANES != static_cast<u32>(lane)) return;
        const Rows<Word> path = lists + in_lane(winner, lane) / LANES * code.rows();
        for (int row = 0; row < code.rows(); row++)
            codewords[row * LANES + in_lane(column, lane)] = in_lane(path[row], lane);
    });
}
