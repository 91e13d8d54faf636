// The steps between the leaves, which the warps of a team share.
#pragma once

#include "decoders/scl/tree.hpp"

constexpr int BLOCK = LOWEST_ON_CHIP && !EXACT ? 8 : 4;  // rows that a loop takes at a time

// Calls action(chunk, first, stride) for this warp's share of every chunk's rows, in blocks.
template <class Action>
INLINE void share_blocks(int block, Action action) {
    const int warps_across = team_size() < CHUNKS ? team_size() : CHUNKS,
              warps_along = team_size() / warps_across;
    if (team_rank() >= warps_across * warps_along) return;
    NO_UNROLL for (int chunk = team_rank() % warps_across; chunk < CHUNKS; chunk += warps_across) {
        action(chunk, block * (team_rank() / warps_across), block * warps_along);
    }
}

// COUNT rows of a child from those of its parent's two halves, which `both` holds one after the other.
template <bool RIGHT, int COUNT, int SIGN_PLACE, class Value>
INLINE void child_rows(Value* both, Word left_bits, Value* out) {
    if constexpr (RIGHT) {
        UNROLL for (int i = 0; i < COUNT; i++) out[i] =
            variable_node(both[i], both[COUNT + i], left_bits << (SIGN_PLACE - i));
    } else {
        check_nodes<COUNT>(both, both + COUNT, out);
    }
}

// A child of the small node at `stage`, whose first position among the current 32 is `place`.
template <bool RIGHT, int COUNT, class Value>
INLINE void descend_small_by(const ListTree& tree, Rows<Value> node, int stage, int place, Paths& paths) {
    constexpr int SPREAD = ROWS_TO_A_PAIR<Value>;
    const int half = 1 << (stage - 1);
    if (CHUNKS == 1 && team_rank() > 0) return;  // the paths are in the first warp's registers
    NO_UNROLL for (int chunk = CHUNKS > 1 ? team_rank() : 0; chunk < CHUNKS; chunk += team_size()) {
        const Rows<Llr> child = tree.low_llr(stage - 1) + chunk * half;
        const Parents parents(paths.origin(stage, chunk));
        Word bits = paths.sums(chunk) >> place;
        NO_UNROLL for (int first = 0; first < (COUNT < 4 ? COUNT : half); first += COUNT, bits >>= COUNT) {
            const auto get = [&](int from, int i) INLINE_LAMBDA {
                return (node + (SPREAD * from + i / COUNT) * half + first)[i % COUNT];
            };
            Value rows[SPREAD * COUNT];
            if constexpr (RIGHT) {
                parents.read<SPREAD * COUNT>(get, rows);
            } else {
                UNROLL for (int i = 0; i < SPREAD * COUNT; i++) rows[i] = get(chunk, i);
            }
            Llr both[2 * COUNT], out[COUNT];
            UNROLL for (int i = 0; i < SPREAD * COUNT; i++) unpack(rows[i], both + i, COUNT);
            child_rows<RIGHT, COUNT, 31>(both, bits, out);
            UNROLL for (int i = 0; i < COUNT; i++)(child + first)[i] = out[i];
        }
    }
}

template <bool RIGHT>
CALLED_ONCE void descend_small(const ListTree& tree, int stage, int place, Paths& paths) {
    if ((FIXED || LOWEST_ON_CHIP) &&
        stage == WORD_STAGE) {  // else its rows are of a kind with the lower ones
        descend_small_by<RIGHT, 4>(tree, tree.stored(WORD_STAGE), WORD_STAGE, place, paths);
    } else if (stage > 2) {
        descend_small_by<RIGHT, 4>(tree, tree.low_llr(stage), stage, place, paths);
    } else if (stage == 2) {
        descend_small_by<RIGHT, 2>(tree, tree.low_llr(2), 2, place, paths);
    } else {
        descend_small_by<RIGHT, 1>(tree, tree.low_llr(1), 1, place, paths);
    }
}

// A step from a large node to its child; if `fused`, also on to that child's left child, while the rows are
// in registers.
struct Descent {
    int stage;
    bool fused, ends_at_leaf;
};

// BLOCK rows of one chunk of a node. A leaf's are unpacked.
INLINE void write_rows(const ListTree& tree, int stage, bool leaf, int chunk, int first,
                       const Stored* values) {
    if (FIXED && stage + !leaf > WORD_STAGE) {
        const Rows<Stored> rows = tree.stored(stage) + chunk * stored_at(stage) + first;
        UNROLL for (int i = 0; i < BLOCK; i++) rows[i] = values[i];
    } else {
        tree.with_llr(stage, leaf, [&](Rows<Llr> llr) INLINE_LAMBDA {
            UNROLL for (int i = 0; i < BLOCK; i++) unpack(values[i], llr + (chunk << stage) + first + i, 16);
        });
    }
}

// One chunk's share of a Descent. read(first, both) gives BLOCK rows of each of the node's halves.
template <bool RIGHT, class Read>
INLINE void descend_chunk(const ListTree& tree, Descent descent, int chunk, int first, int stride,
                          Read read) {
    const int stage = descent.stage, quarter = stored_at(stage - 2);
    const Rows<Word> left = tree.bits(stage - 1, 0) + chunk * rows_at(stage - 1);
    NO_UNROLL for (; first < quarter; first += stride) {
        Stored rows[2 * BLOCK];
        UNROLL for (int upper = 0; upper < 2; upper++) {
            const u32 row = first + upper * quarter;
            Stored both[2 * BLOCK];
            read(row, both);
            const Word bits = RIGHT ? left[row / ROWS_TO_A_WORD] >> row % ROWS_TO_A_WORD : word(0);
            child_rows<RIGHT, BLOCK, ROWS_TO_A_WORD - 1>(both, bits, rows + upper * BLOCK);
            write_rows(tree, stage - 1, descent.ends_at_leaf, chunk, row, rows + upper * BLOCK);
        }
        if (descent.fused) {
            Stored out[BLOCK];
            check_nodes<BLOCK>(rows, rows + BLOCK, out);
            write_rows(tree, stage - 2, descent.ends_at_leaf, chunk, first, out);
        }
    }
}

template <bool RIGHT>
STAGE void descend(const ListTree tree, Descent descent) {
    const int half = stored_at(descent.stage - 1);
    const Rows<Stored> node = tree.stored(descent.stage);
    const auto get = [&](int chunk, int row, int i)
                         INLINE_LAMBDA { return (node + (2 * chunk + i / BLOCK) * half + row)[i % BLOCK]; };
    share_blocks(BLOCK, [&](int chunk, int first, int stride) INLINE_LAMBDA {
        if constexpr (RIGHT) {
            const Parents parents(tree.parents(descent.stage - 1, 0)[chunk]);
            if constexpr (!ON_GPU && CHUNKS > 1) {
                Mask in_last;
                const auto read = [&](int row, Stored* both) INLINE_LAMBDA {
                    UNROLL for (int i = 0; i < 2 * BLOCK; i++) {
                        const Stored early = get(parents.first_chunk, row, i),
                                     late = get(parents.last_chunk, row, i);
                        both[i] = shuffle(choose(in_last, late, early), parents.index);
                    }
                };
                if (parents.lie_apart(in_last))
                    return descend_chunk<true>(tree, descent, chunk, first, stride, read);
            }
            descend_chunk<true>(
                tree, descent, chunk, first, stride, [&](int row, Stored* both) INLINE_LAMBDA {
                    parents.read<2 * BLOCK>([&](int from, int i) INLINE_LAMBDA { return get(from, row, i); },
                                            both);
                });
        } else {
            descend_chunk<false>(tree, descent, chunk, first, stride,
                                 [&](int row, Stored* both) INLINE_LAMBDA {
                                     UNROLL for (int i = 0; i < 2 * BLOCK; i++) both[i] = get(chunk, row, i);
                                 });
        }
    });
}

// Joins the codewords of a large node's children, and composes their parents.
INLINE void combine(const ListTree& tree, int stage, int side) {
    const int rows = rows_at(stage - 1);
    share_blocks(1, [&](int chunk, int row, int stride) INLINE_LAMBDA {
        const Parents parents(tree.parents(stage - 1, 1)[chunk]);
        const Rows<Word> lefts = tree.bits(stage - 1, 0), right = tree.bits(stage - 1, 1) + chunk * rows;
        const Rows<Word> joined = tree.bits(stage, side) + 2 * chunk * rows;
        if (row == 0) tree.parents(stage, side)[chunk] = parents.read(tree.parents(stage - 1, 0));
        NO_UNROLL for (; row < rows; row += stride) {
            const Word own = right[row];
            joined[row] = parents.read(lefts + row, rows) ^ own;
            joined[rows + row] = own;
        }
    });
}
