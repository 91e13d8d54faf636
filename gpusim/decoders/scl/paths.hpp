// Paths in lanes. LIST_SIZE is a compile-time parameter.
// A short list packs FRAMES frames side by side in one chunk of LANES paths; a long one spans CHUNKS chunks.
// Copying a path moves nothing: the reader of older data is told which older path each lane continues.
#pragma once

#include "lanes/lanes.hpp"

constexpr int SPAN = LIST_SIZE < LANES ? LIST_SIZE : LANES;  // lanes of a chunk that one frame has
constexpr int FRAMES = LANES / SPAN;
constexpr int CHUNKS = LIST_SIZE / SPAN;
constexpr u32 DEAD = 0x7f800000u;  // infinity: the metric of a place in the list that is not yet filled

#define FOR_EACH_CHUNK ROLLED_ON_GPU for (int chunk = 0; chunk < CHUNKS; chunk++)

// A number for each path, [chunk][lane].
template <class Value>
struct PerPath {
    Value values[CHUNKS * ROW_PITCH];
    INLINE Rows<Value> rows() { return {values}; }
    INLINE Value& operator[](int chunk) { return rows()[chunk]; }
};

INLINE Word path_index(int chunk) { return lane_index() + static_cast<u32>(chunk * LANES); }

// The least and the greatest over a frame's lanes. Metrics are never negative, so they order as words.
INLINE Word least_in_frame(Word x) {
    UNROLL for (u32 distance = SPAN / 2; distance; distance /= 2) x =
        minimum(x, shuffle(x, lane_index() ^ distance));
    return x;
}
INLINE Word greatest_in_frame(Word x) { return ~least_in_frame(~x); }

// Reads one chunk's worth of older paths. Long lists keep their paths in the order of the decoding tree, so
// the parents of a chunk ascend and lie in few chunks.
struct Parents {
    Word index;
    int first_chunk, last_chunk;

    INLINE explicit Parents(Word parents) : index(parents), first_chunk(0), last_chunk(0) {
        if constexpr (CHUNKS > 1) {
            first_chunk = from_lane(index, 0) / LANES;
            last_chunk = from_lane(index, LANES - 1) / LANES;
        }
    }
    INLINE Parents(Word lanes, int only_chunk)
        : index(lanes), first_chunk(only_chunk), last_chunk(only_chunk) {}

    // COUNT consecutive rows of data whose chunks lie `pitch` rows apart.
    template <int COUNT, class Value>
    INLINE void read(Rows<Value> data, int pitch, Value* out) const {
        UNROLL for (int i = 0; i < COUNT; i++) out[i] = shuffle((data + first_chunk * pitch)[i], index);
        if constexpr (CHUNKS > 1) {
            NO_UNROLL for (int chunk = first_chunk + 1; chunk <= last_chunk; chunk++) {
                const Mask here = as_int(index) >= chunk * LANES;
                UNROLL for (int i = 0; i < COUNT; i++) {
                    out[i] = choose(here, shuffle((data + chunk * pitch)[i], index), out[i]);
                }
            }
        }
    }

    template <class Value>
    INLINE Value read(Rows<Value> data, int pitch = 1) const {
        Value value;
        read<1>(data, pitch, &value);
        return value;
    }
};
