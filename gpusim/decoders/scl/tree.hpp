// The list decoder's memory, and the steps between the leaves, which the warps of a team share.
//
// Stage s has a node's LLRs, [chunk][2^s], in the order that the paths had on entering the node; top.hpp
// stands in for the highest stages. From WORD_STAGE up, each side (left and right child) has the node's
// codewords, [chunk][rows], and each path's parent among those that entered, [chunk]; both in the order that
// the paths had on leaving.
#pragma once

#include "decoders/scl/paths.hpp"

constexpr int BLOCK = ON_GPU && !EXACT ? 8 : 4;  // rows that a loop takes at a time
constexpr bool LOWEST_ON_CHIP = ON_GPU && CHUNKS == 1;

INLINE int rows_at(int stage) { return 1 << (stage - WORD_STAGE); }
INLINE int stored_at(int stage) { return (1 << stage) / PACKED; }

// compiled.py has the same sizes.
struct ListTree {
    Rows<Word> reals, words;
    Rows<Word>
        lowest;  // 32 CHUNKS rows for the stages below WORD_STAGE: on chip, or else the first of `reals`
    int stages;

    INLINE int top_stage() const { return stages > 6 ? stages - 1 : 6; }

    template <class Value, class Old>
    INLINE static Rows<Value> as(Rows<Old> rows) {
        return {reinterpret_cast<Value*>(rows.first)};
    }
    INLINE Rows<Llr> low_llr(int stage) const { return as<Llr>(lowest + (CHUNKS << stage)); }
    INLINE Rows<Llr> high_llr(int stage) const { return as<Llr>(reals + (CHUNKS << stage)); }
    // Calls action(llr) from a place of its own for each kind of memory, so that a GPU knows which it reads.
    template <class Action>
    INLINE void with_llr(int stage, Action action) const {
        LOWEST_ON_CHIP&& stage < WORD_STAGE ? action(low_llr(stage)) : action(high_llr(stage));
    }
    INLINE Rows<Stored> stored(int stage) const {
        return FIXED ? as<Stored>(reals + CHUNKS * (32 + stored_at(stage))) : as<Stored>(high_llr(stage));
    }

    INLINE Rows<Word> parents(int stage, int side) const {
        return words + CHUNKS * (2 * (stage - WORD_STAGE) + side);
    }
    INLINE Rows<Word> paused() const { return words + CHUNKS * 32; }  // 8 CHUNKS rows
    INLINE Rows<Word> bits(int stage, int side) const {
        return words + CHUNKS * (38 + (2 + side) * rows_at(stage));
    }
    INLINE Rows<Word> spare() const { return bits(stages, 1); }  // for a Carry
};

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
template <bool RIGHT, int COUNT>
INLINE void descend_small_by(const ListTree& tree, Rows<Llr> node, int stage, int place, Paths& paths) {
    const int half = 1 << (stage - 1);
    if (CHUNKS == 1 && team_rank() > 0) return;  // the paths are in the first warp's registers
    NO_UNROLL for (int chunk = CHUNKS > 1 ? team_rank() : 0; chunk < CHUNKS; chunk += team_size()) {
        const Rows<Llr> child = tree.low_llr(stage - 1) + chunk * half;
        const Parents parents(paths.origin(stage, chunk));
        Word bits = paths.sums(chunk) >> place;
        NO_UNROLL for (int first = 0; first < (COUNT < 4 ? COUNT : half); first += COUNT, bits >>= COUNT) {
            const auto get = [&](int from, int i) INLINE_LAMBDA {
                return (node + (2 * from + i / COUNT) * half + first)[i % COUNT];
            };
            Llr both[2 * COUNT], out[COUNT];
            if constexpr (RIGHT) {
                parents.read<2 * COUNT>(get, both);
            } else {
                UNROLL for (int i = 0; i < 2 * COUNT; i++) both[i] = get(chunk, i);
            }
            child_rows<RIGHT, COUNT, 31>(both, bits, out);
            UNROLL for (int i = 0; i < COUNT; i++)(child + first)[i] = out[i];
        }
    }
}

template <bool RIGHT>
INLINE void descend_small(const ListTree& tree, int stage, int place, Paths& paths) {
    if (stage > 2) {
        tree.with_llr(stage, [&](Rows<Llr> node) INLINE_LAMBDA {
            descend_small_by<RIGHT, 4>(tree, node, stage, place, paths);
        });
    } else if (stage == 2) {
        descend_small_by<RIGHT, 2>(tree, tree.low_llr(2), 2, place, paths);
    } else {
        descend_small_by<RIGHT, 1>(tree, tree.low_llr(1), 1, place, paths);
    }
}

// BLOCK rows of one chunk of a node, from a large node's step. A small node's are unpacked.
INLINE void write_rows(const ListTree& tree, int stage, int chunk, int first, const Stored* values) {
#if INTERNAL_BITS
    if (stage == WORD_STAGE) {
        const Rows<Llr> llr = tree.high_llr(WORD_STAGE) + 32 * chunk + first;
        UNROLL for (int i = 0; i < BLOCK; i++) llr[i] = low_half(values[i]),
                                               llr[16 + i] = high_half(values[i]);
    } else {
        UNROLL for (int i = 0; i < BLOCK; i++)(tree.stored(stage) + chunk * stored_at(stage) + first)[i] =
            values[i];
    }
#else
    tree.with_llr(stage, [&](Rows<Llr> llr) INLINE_LAMBDA {
        UNROLL for (int i = 0; i < BLOCK; i++)(llr + (chunk << stage) + first)[i] = values[i];
    });
#endif
}

// One chunk of a child of the large node at `stage`; if `fused`, also of that child's left child, while the
// rows are in registers. read(first, both) gives BLOCK rows of each of the node's halves.
template <bool RIGHT, class Read>
INLINE void descend_chunk(const ListTree& tree, int stage, bool fused, int chunk, int first, int stride,
                          Read read) {
    const int half = stored_at(stage - 1), quarter = half / 2;
    const Rows<Word> left = tree.bits(stage - 1, 0) + chunk * rows_at(stage - 1);
    NO_UNROLL for (; first < quarter; first += stride) {
        Stored rows[2 * BLOCK];
        UNROLL for (int upper = 0; upper < 2; upper++) {
            const u32 row = first + upper * quarter;
            Stored both[2 * BLOCK];
            read(row, both);
            const Word bits = RIGHT ? left[row / ROWS_TO_A_WORD] >> row % ROWS_TO_A_WORD : word(0);
            child_rows<RIGHT, BLOCK, ROWS_TO_A_WORD - 1>(both, bits, rows + upper * BLOCK);
            write_rows(tree, stage - 1, chunk, row, rows + upper * BLOCK);
        }
        if (fused) {
            Stored out[BLOCK];
            check_nodes<BLOCK>(rows, rows + BLOCK, out);
            write_rows(tree, stage - 2, chunk, first, out);
        }
    }
}

template <bool RIGHT>
STAGE void descend(const ListTree tree, int stage, bool fused) {
    const int half = stored_at(stage - 1);
    const Rows<Stored> node = tree.stored(stage);
    share_blocks(BLOCK, [&](int chunk, int first, int stride) INLINE_LAMBDA {
        const auto rows_from = [&](int row) INLINE_LAMBDA {
            return [&, row](int from, int i)
                       INLINE_LAMBDA { return (node + (2 * from + i / BLOCK) * half + row)[i % BLOCK]; };
        };
        const auto run = [&](auto read) INLINE_LAMBDA {
            descend_chunk<RIGHT>(tree, stage, fused, chunk, first, stride, read);
        };
        if constexpr (RIGHT) {
            const Parents parents(tree.parents(stage - 1, 0)[chunk]);
            if (CHUNKS == 1 || (!ON_GPU && parents.first_chunk == parents.last_chunk)) {
                run([&](int row, Stored* both)
                        INLINE_LAMBDA { parents.read<2 * BLOCK, true>(rows_from(row), both); });
            } else {
                run([&](int row, Stored* both)
                        INLINE_LAMBDA { parents.read<2 * BLOCK>(rows_from(row), both); });
            }
        } else {
            run([&](int row, Stored* both) INLINE_LAMBDA {
                UNROLL for (int i = 0; i < 2 * BLOCK; i++) both[i] = rows_from(row)(chunk, i);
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
