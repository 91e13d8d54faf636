// Moving values between lanes in fixed patterns, and merging two values' marked lanes.
//
// A merge takes, of the sequence a0 b0 a1 b1 ..., those whose bits are set in `from_a` and `from_b`.
#pragma once

#include "lanes/ints.hpp"

// Lane i takes the value of lane i ^ DISTANCE.
template <u32 DISTANCE>
INLINE Word exchange(Word value) {
#if defined(__CUDACC__) || defined(__clang__)
    return shuffle(value, lane_index() ^ DISTANCE);
#else
    return __builtin_shuffle(value, lane_index() ^ DISTANCE);  // GCC finds the quicker instruction only so
#endif
}

// Each lane gets what `join` makes of all the values in its group of GROUP lanes.
template <int GROUP, class Join>
INLINE Word fold_lanes(Word value, Join join) {
    if constexpr (GROUP == 1) {
        return value;
    } else {
        return fold_lanes<GROUP / 2>(join(value, exchange<GROUP / 2>(value)), join);
    }
}

// `choose`, for a mask that is known when compiling.
INLINE Word choose_fixed(Mask mask, Word yes, Word no) {
#if defined(__CUDACC__) || defined(__clang__)
    return choose(mask, yes, no);
#else
    return __builtin_shuffle(no, yes, lane_index() + (all_ones_if(mask) & LANES));
#endif
}

// Lane i is value_of(i).
template <class Values>
INLINE Real from_each_lane(Values value_of) {
#if defined(__CUDACC__)
    return value_of(own_slot());
#else
    Real result = {};
    UNROLL for (int lane = 0; lane < LANES; lane++) result[lane] = value_of(lane);
    return result;
#endif
}

// `shuffle`, where each lane's source is in its own group of GROUP lanes.
template <int GROUP, class Value>
INLINE Value shuffle_within(Value value, Word source) {
#if VECTOR_BYTES == 32
    if constexpr (GROUP <= 4) return (Value)_mm256_permutevar_ps((__m256)value, (__m256i)source);
    __asm__("" : "+x"(value));  // on AMD's CPUs a load of its own takes a third off the time
#endif
    return shuffle(value, source);
}

// Where each of the first LANES values of a merge comes from.
struct Merged {
    Word lane;  // for `shuffle`; the higher bits are junk
    Mask is_b;
};

#if defined(__CUDACC__)

INLINE int marked_below(u32 lane, u32 from_a, u32 from_b) {
    return ones_in(from_a & ((1u << lane) - 1)) + ones_in(from_b & ((1u << lane) - 1));
}

INLINE Merged merged_lanes(u32 from_a, u32 from_b) {
    u32 lane = 0;
    UNROLL for (u32 step = LANES / 2; step; step /= 2) {
        if (marked_below(lane + step, from_a, from_b) <= own_slot()) lane += step;
    }
    return {lane, marked_below(lane, from_a, from_b) < own_slot() || !(from_a >> lane & 1)};
}

struct Merge {
    u32 from_a, from_b;

    INLINE void write(u32* out, Word a, Word b) const {
        out += marked_below(own_slot(), from_a, from_b);
        if (from_a >> own_slot() & 1) *out++ = a;
        if (from_b >> own_slot() & 1) *out = b;
    }
};

#else

#if VECTOR_BYTES == 64

// Of lanes 0 to 7 (HALF = 0) or 8 to 15: each value's lane, plus 16 if it is b's.
template <int HALF>
INLINE __m512i merged_half(u32 from_a, u32 from_b) {
    u32 bits = (from_a >> 8 * HALF & 0xff) | (from_b >> 8 * HALF & 0xff) << 16;
    bits = (bits | bits << 4) & 0x0f0f0f0fu;
    bits = (bits | bits << 2) & 0x33333333u;
    bits = (bits | bits << 1) & 0x55555555u;
    const Word sources = (lane_index() >> 1) + 8u * HALF + ((lane_index() & 1u) << 4);
    return _mm512_maskz_compress_epi32(static_cast<__mmask16>(bits | bits >> 15), (__m512i)sources);
}

INLINE Merged merged_lanes(u32 from_a, u32 from_b) {
    const __mmask16 later = static_cast<__mmask16>(~0u << (ones_in(from_a & 0xff) + ones_in(from_b & 0xff)));
    const Word sources =
        (Word)_mm512_mask_expand_epi32(merged_half<0>(from_a, from_b), later, merged_half<1>(from_a, from_b));
    return {sources, as_int(sources) > 15};
}

template <int HALF>
INLINE Word merge_half(u32 from_a, u32 from_b, Word a, Word b) {
    return (Word)_mm512_permutex2var_epi32((__m512i)a, merged_half<HALF>(from_a, from_b), (__m512i)b);
}

#else

// For four bits of `from_a` and then four of `from_b`: four bits a value, its lane plus `b_mark` if it is
// b's.
struct MergeTable {
    u32 sources[256] = {};

    constexpr explicit MergeTable(u32 b_mark) {
        for (int marks = 0; marks < 256; marks++) {
            for (int i = 7; i >= 0; i--) {
                if (marks >> (i / 2 + i % 2 * 4) & 1)
                    sources[marks] = sources[marks] << 4 | i / 2 | i % 2 * b_mark;
            }
        }
    }
    INLINE static u32 marks(int four, u32 from_a, u32 from_b) {
        return (from_a >> 4 * four & 15) | (from_b >> 4 * four & 15) << 4;
    }
};

INLINE Merged merged_lanes(u32 from_a, u32 from_b) {
    static constexpr MergeTable TABLE(8);
    const u32 lower = MergeTable::marks(0, from_a, from_b);
    u32 sources = TABLE.sources[lower];
    if constexpr (LANES == 8) {
        sources |= u64{TABLE.sources[MergeTable::marks(1, from_a, from_b)] | 0x44444444u}
                   << 4 * ones_in(lower);
    }
    const Word own = word(sources) >> (4u * lane_index());
    return {own, as_int(own << 28) >> 31};
}

template <int HALF>
INLINE Word merge_half(u32 from_a, u32 from_b, Word a, Word b) {
#if VECTOR_BYTES == 32
    static constexpr MergeTable TABLE(4);
    const Word both = (Word)_mm256_permute2x128_si256((__m256i)a, (__m256i)b, HALF ? 0x31 : 0x20);
    return shuffle(both, word(TABLE.sources[MergeTable::marks(HALF, from_a, from_b)]) >> (4u * lane_index()));
#else
    const Merged merged = merged_lanes(from_a & 3u << 2 * HALF, from_b & 3u << 2 * HALF);
    return choose(merged.is_b, shuffle(b, merged.lane), shuffle(a, merged.lane));
#endif
}

#endif

struct Merge {
    u32 from_a, from_b;

    // May write junk to the LANES places after the merge.
    INLINE void write(u32* out, Word a, Word b) const {
        constexpr u32 LOWER = (1u << LANES / 2) - 1;
        const Word first = merge_half<0>(from_a, from_b, a, b), second = merge_half<1>(from_a, from_b, a, b);
        __builtin_memcpy(out, &first, sizeof first);
        __builtin_memcpy(out + ones_in(from_a & LOWER) + ones_in(from_b & LOWER), &second, sizeof second);
    }
};

#endif
