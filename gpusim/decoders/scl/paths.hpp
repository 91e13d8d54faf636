// Paths in lanes. LIST_SIZE is a compile-time parameter.
// A short list packs FRAMES frames side by side in one chunk of LANES paths; a long one spans CHUNKS chunks.
// Paths stay in the order of the decoding tree. Copying a path moves only a few words: the reader of older
// data is told which older path each lane continues.
#pragma once

#include "decoders/scl/numbers.hpp"

constexpr int SPAN = LIST_SIZE < LANES ? LIST_SIZE : LANES;  // lanes of a chunk that one frame has
constexpr int FRAMES = LANES / SPAN;
constexpr int CHUNKS = LIST_SIZE / SPAN;
constexpr bool ON_GPU = ROW_PITCH > 1;
constexpr int WORD_STAGE = 5;  // a node up to this stage is small: its codeword is part of one word

#define FOR_EACH_CHUNK ROLLED_ON_GPU for (int chunk = 0; chunk < CHUNKS; chunk++)

// A word for each path: [chunk][lane], or a register if there is one chunk.
struct PerPath {
    Word values[CHUNKS > 1 ? CHUNKS * ROW_PITCH : 1];
    INLINE Word& operator[](int chunk) { return CHUNKS > 1 ? Rows<Word>{values}[chunk] : values[0]; }
};

INLINE Word path_index(int chunk) { return lane_index() + static_cast<u32>(chunk * LANES); }
INLINE u32 low_bits(int count) { return ~0u >> (32 - count); }

INLINE Word least_in_frame(Word x) {
    return fold_lanes<SPAN>(x, [](Word a, Word b) INLINE_LAMBDA { return minimum(a, b); });
}
INLINE Word greatest_in_frame(Word x) {
    return fold_lanes<SPAN>(x, [](Word a, Word b) INLINE_LAMBDA { return maximum(a, b); });
}

// Reads one chunk's worth of older paths. They ascend, and so lie in few chunks.
struct Parents {
    Word index;
    int first_chunk = 0, last_chunk = 0;

    INLINE explicit Parents(Word parents) : index(parents) {
        if constexpr (CHUNKS > 1) {
            first_chunk = from_lane(index, 0) / LANES;
            last_chunk = from_lane(index, LANES - 1) / LANES;
        }
    }

    // out[i] from the values get(chunk, i).
    template <int COUNT, class Get, class Value>
    INLINE void read(Get get, Value* out) const {
        const auto take = [&](int chunk) INLINE_LAMBDA {
            const Mask here = as_int(index) >= chunk * LANES;
            UNROLL for (int i = 0; i < COUNT; i++) out[i] =
                choose(here, shuffle_within<SPAN>(get(chunk, i), index), out[i]);
        };
        UNROLL for (int i = 0; i < COUNT; i++) out[i] = shuffle_within<SPAN>(get(first_chunk, i), index);
        if constexpr (CHUNKS > 1) {
            if constexpr (CHUNKS > 2) {
                NO_UNROLL for (int chunk = first_chunk + 1; chunk < last_chunk; chunk++) take(chunk);
            }
            // A CPU reads the same chunk twice sooner than it recovers from a wrong guess.
            if (!ON_GPU || last_chunk > first_chunk) take(last_chunk);
        }
    }

    // Whether they lie in the first and last chunk alone, and in no lane of both; then one shuffle can follow
    // a choice by `in_last`. Few paths outlive a large node, so there they mostly do.
    INLINE bool lie_apart(Mask& in_last) const {
        const Word chunk = index / LANES;
        const Mask first = as_int(chunk) == first_chunk, last = as_int(chunk) == last_chunk;
        const Word lane = word(1) << index % LANES;
        const Word taken = fold_lanes<SPAN>(choose(last, lane << 16, choose(first, lane, word(~0u))),
                                            [](Word a, Word b) INLINE_LAMBDA { return a | b; });
        in_last = as_int(taken << (15u - lane_index())) >> 31;
        return !(from_lane(taken, 0) & from_lane(taken, 0) >> 16);
    }

    // One row of data whose chunks lie `pitch` rows apart.
    INLINE Word read(Rows<Word> data, int pitch = 1) const {
        Word value;
        read<1>([&](int chunk, int) INLINE_LAMBDA { return data[chunk * pitch]; }, &value);
        return value;
    }
};

// For each small stage from 1 up, a field of `origins` says which path this one was on entering the node.
constexpr int FIELD_BITS = LIST_SIZE <= 64 ? 6 : 10, FIELDS = 30 / FIELD_BITS;
constexpr int ORIGIN_WORDS = (WORD_STAGE + FIELDS - 1) / FIELDS;

// What a path takes along at a fork.
struct Paths {
    static constexpr int METRIC = 0, SUMS = 1, ORIGINS = 2, WORDS = ORIGINS + ORIGIN_WORDS + PRE_TRANSFORMED;
    PerPath held[WORDS];

    INLINE Word& metric(int chunk) { return held[METRIC][chunk]; }
    // The codewords of the small nodes decoded so far, each at its place among the current 32 positions.
    INLINE Word& sums(int chunk) { return held[SUMS][chunk]; }
    // The top bit of this word changes with each flip.
    INLINE Word& toggle(int chunk) { return held[ORIGINS][chunk]; }
    INLINE Word& carry(int chunk) { return held[WORDS - 1][chunk]; }

    INLINE Word origin(int stage, int chunk) {
        const int later = ORIGIN_WORDS > 1 && stage > FIELDS;
        return held[ORIGINS + later][chunk] >> FIELD_BITS * (stage - 1 - later * FIELDS) &
               low_bits(FIELD_BITS);
    }

    // The paths, as they are, will enter the next nodes up to `stage`.
    INLINE void enter(int stage, int chunk) {
        constexpr u32 EVERY_FIELD = ((1u << 30) - 1) / ((1u << FIELD_BITS) - 1);
        UNROLL for (int w = 0; w < ORIGIN_WORDS; w++) {
            const int count = stage - w * FIELDS;
            const u32 fields = (1u << FIELD_BITS * (count < 0 ? 0 : count < FIELDS ? count : FIELDS)) - 1;
            const Word own = lane_index() * EVERY_FIELD + chunk * LANES * EVERY_FIELD;
            held[ORIGINS + w][chunk] = (held[ORIGINS + w][chunk] & ~fields) | (own & fields);
        }
    }

    // Keeps the best metric at 0, where float32 resolves the differences and integers do not saturate.
    INLINE void rebase() {
        Word least = word(~0u);
        FOR_EACH_CHUNK least = minimum(least, metric(chunk));
        least = least_in_frame(least);
        FOR_EACH_CHUNK metric(chunk) = less(metric(chunk), least);
    }
};

// `bits` moved up by four, with test(0) to test(3) below them.
template <class Test>
INLINE Word append_four(Word bits, Test test) {
    const auto bit = [&](int j) INLINE_LAMBDA { return all_ones_if(test(j)) & (1u << j); };
    return bits << 4 | ((bit(0) | bit(1)) | (bit(2) | bit(3)));
}
