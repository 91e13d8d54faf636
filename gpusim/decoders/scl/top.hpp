// The top of the tree, which is stored once for a frame and not for each path.
//
// The root's left child is the same for all paths, and each LLR of the right child is one of two values,
// between which the left child's code bit chooses. So there are six parts: the two halves of the left child,
// of the right one if those bits are 0, and of it if they are 1. A part's values lie side by side in the
// frame's lanes, SPAN to a row. At length 64 the root itself takes the left child's place.
#pragma once

#include "decoders/scl/descent.hpp"

struct Top {
    Rows<Stored> memory;
    int values, pitch;  // of a part, and its rows

    INLINE explicit Top(const ListTree& tree)
        : memory(tree.stored(tree.top_stage())),
          values(stored_at(tree.top_stage() - 1)),
          pitch((values + SPAN - 1) / SPAN) {}

    INLINE Rows<Stored> part(int number) const { return memory + number * pitch; }

    // BLOCK values of a part, from a multiple of BLOCK on: (i) gives each in all lanes of its frame.
    INLINE auto block(int number, u32 first) const {
        if constexpr (!ON_GPU && FRAMES == 1) {
            const u32* const numbers = reinterpret_cast<const u32*>(part(number).first) + first;
            return [=](int i) INLINE_LAMBDA { return as_stored(word(numbers[i])); };
        } else {
            const auto rows = several<(BLOCK + SPAN - 1) / SPAN>(
                [&](int i) INLINE_LAMBDA { return (part(number) + first / SPAN)[i]; });
            return [=](int i) INLINE_LAMBDA {
                const Word lane =
                    (lane_index() & ~(SPAN - 1u)) + (SPAN > BLOCK ? first % SPAN + i : i % SPAN);
                return shuffle_within<SPAN>(rows.each[i / SPAN], lane);
            };
        }
    }
};

// `channel` is [N][lane], and the FRAMES frames are those from `first_column` on.
STAGE void load_top(const ListTree tree, const float* channel, u32 first_column) {
    const Top top(tree);
    const auto position = [](u32 value)
                              INLINE_LAMBDA { return value / ROWS_TO_A_WORD * 32 + value % ROWS_TO_A_WORD; };
    const auto root = [&](int quarter, int row) INLINE_LAMBDA {
        const float* const first = channel + position(quarter * top.values + row * SPAN) * LANES;
        const u32 last = SPAN > ROWS_TO_A_WORD ? top.values - 1 : ~0u;  // a short part does not fill its row
        return from_channel([&](int offset) INLINE_LAMBDA {
            if constexpr (!ON_GPU && SPAN <= LANES / 2) {
                const Real* const rows = reinterpret_cast<const Real*>(first) + offset;
                const Word column = lane_index() / SPAN + first_column;
                Real values = shuffle_within<LANES>(rows[0], column);
                UNROLL for (u32 i = 1; i < SPAN; i++) {
                    values = as_real(choose_fixed(lane_index() % SPAN == i,
                                                  as_word(shuffle_within<LANES>(rows[i], column)),
                                                  as_word(values)));
                }
                return values;
            }
            return from_each_lane([&](int lane) INLINE_LAMBDA {
                return first[(position(lane % SPAN & last) + offset) * LANES + lane / SPAN + first_column];
            });
        });
    };
    NO_UNROLL for (int half = 0; half < 2; half++) {
        NO_UNROLL for (int row = team_rank(); row < top.pitch; row += team_size()) {
            Stored a = root(half, row);
            if (tree.stages > 6) {
                Stored b = root(2 + half, row);
                top.part(2 + half)[row] = variable_node(a, b, word(0));
                top.part(4 + half)[row] = variable_node(a, b, word(~0u));
                check_nodes<1>(&a, &b, &a);
            }
            top.part(half)[row] = a;
        }
    }
}

// `descend` for the root's child on `side`.
template <bool RIGHT>
STAGE void descend_from_top(const ListTree tree, Descent descent, int side) {
    const Top top(tree);
    const int stage = descent.stage, rows = rows_at(stage);
    share_blocks(BLOCK, [&](int chunk, int first, int stride) INLINE_LAMBDA {
        const Parents parents(RIGHT ? tree.parents(stage - 1, 0)[chunk] : path_index(chunk));
        const auto read = [&](u32 row, Stored* both) INLINE_LAMBDA {
            UNROLL for (int half = 0; half < 2; half++) {
                Stored* const out = both + half * BLOCK;
                const auto plain = top.block(2 * side + half, row);
                if (side == 0) {
                    UNROLL for (int i = 0; i < BLOCK; i++) out[i] = plain(i);
                    continue;
                }
                const auto flipped = top.block(4 + half, row);
                const Rows<Word> left = tree.bits(stage, 0) + half * rows / 2 + row / ROWS_TO_A_WORD;
                const Word bits =
                    (RIGHT ? parents.read(left, rows) : left[chunk * rows]) >> row % ROWS_TO_A_WORD;
                UNROLL for (int i = 0; i < BLOCK; i++) out[i] =
                    choose_by_sign(bits << (ROWS_TO_A_WORD - 1 - i), flipped(i), plain(i));
            }
        };
        descend_chunk<RIGHT>(tree, descent, chunk, first, stride, read);
    });
}
