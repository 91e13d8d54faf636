// Lanes as a SIMD register, through the vector extensions of GCC and Clang.
// An instruction set adds LANES and the few operations that those extensions lack.
#pragma once

#include "lanes/export.hpp"

#define KERNEL EXPORTED void
#define ROOMY_KERNEL KERNEL
#define INLINE inline __attribute__((always_inline))
#define INLINE_LAMBDA __attribute__((always_inline))
#define CALLED_ONCE static inline  // is inlined too, but late, which compiles sooner
#define STAGE __attribute__((noinline))
#define TEAM_SHARED
#define ROLLED_ON_GPU
#if defined(__clang__)
#define UNROLL _Pragma("unroll")
#define NO_UNROLL _Pragma("nounroll")
#else
#define UNROLL _Pragma("GCC unroll 32")
#define NO_UNROLL _Pragma("GCC unroll 1")
#endif

#if defined(__AVX512F__) && defined(__AVX512DQ__)
#define VECTOR_BYTES 64
#elif defined(__AVX2__) && defined(__FMA__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

constexpr int LANES = VECTOR_BYTES / 4;
constexpr int ROW_PITCH = 1;
constexpr int INTERLEAVE = 4;  // independent chains that it takes to hide the latency of one

typedef float Real __attribute__((vector_size(VECTOR_BYTES)));
typedef unsigned Word __attribute__((vector_size(VECTOR_BYTES)));
typedef int Int __attribute__((vector_size(VECTOR_BYTES)));
typedef unsigned long long Pairs __attribute__((vector_size(VECTOR_BYTES)));
using Mask = Int;

#if VECTOR_BYTES > 16
#include "lanes/x86.hpp"
#endif
#if VECTOR_BYTES == 64
#include "lanes/avx512.hpp"
#elif VECTOR_BYTES == 32
#include "lanes/avx2.hpp"
#else
#include "lanes/portable.hpp"
#endif

// Hides a value from GCC, which would else copy a loop's body for each of its values, whatever NO_UNROLL
// says.
INLINE int opaque(int x) {
    asm("" : "+r"(x));
    return x;
}

template <int COUNT, class Values>
INLINE void keep_in_loop(Values) {}

INLINE int own_slot() { return 0; }
INLINE int team_rank() { return 0; }
INLINE int team_size() { return 1; }
INLINE int team_index() { return 0; }
INLINE int team_count() { return 1; }
INLINE void team_sync() {}
INLINE bool team_any(bool vote) { return vote; }
INLINE void lane_sync() {}
INLINE int ones_in(unsigned bits) { return __builtin_popcount(bits); }
INLINE unsigned take_ticket(unsigned* counter) { return (*counter)++; }

INLINE Real real(float x) { return x - Real{}; }
INLINE Word word(unsigned x) { return x + Word{}; }
INLINE Int integer(int x) { return x + Int{}; }
INLINE Real as_real(Word x) { return (Real)x; }
INLINE Word as_word(Real x) { return (Word)x; }
INLINE Word as_word(Int x) { return (Word)x; }
INLINE Int as_int(Word x) { return (Int)x; }
INLINE Real to_real(Int x) { return __builtin_convertvector(x, Real); }

#if VECTOR_BYTES < 64
INLINE Real smaller_magnitude(Real a, Real b) {
    return minimum((Real)((Word)a & 0x7fffffffu), (Real)((Word)b & 0x7fffffffu));
}
#endif
INLINE Word minimum(Word a, Word b) { return a < b ? a : b; }
INLINE Word maximum(Word a, Word b) { return a < b ? b : a; }

template <class Value>
INLINE Value choose(Mask mask, Value yes, Value no) {
    return mask < 0 ? yes : no;
}
INLINE Word all_ones_if(Mask mask) { return (Word)mask; }

INLINE Word lane_index() {
    Word index = {};
    UNROLL for (int lane = 0; lane < LANES; lane++) index[lane] = lane;
    return index;
}

INLINE Real shuffle(Real value, Word source) { return as_real(shuffle(as_word(value), source)); }

INLINE unsigned from_lane(Word value, int lane) { return value[lane]; }

template <class Action>
INLINE void for_each_lane(Action action) {
    for (int lane = 0; lane < LANES; lane++) action(lane);
}
INLINE float& in_lane(Real& value, int lane) { return reinterpret_cast<float*>(&value)[lane]; }
INLINE unsigned& in_lane(Word& value, int lane) { return reinterpret_cast<unsigned*>(&value)[lane]; }

#if VECTOR_BYTES != 32
// The even and the odd lanes of a Word, each in the low half of 64 bits. The high halves hold junk.
struct Wide {
    Pairs even, odd;
};
INLINE Wide operator^(Wide a, Wide b) { return {a.even ^ b.even, a.odd ^ b.odd}; }
INLINE Wide widen(Word x) { return {(Pairs)x, (Pairs)x >> 32}; }
INLINE Word narrow(Wide x) { return (lane_index() & 1u) == 0u ? (Word)x.even : (Word)(x.odd << 32); }
INLINE Wide wide(unsigned x) { return {(Pairs)word(x), (Pairs)word(x)}; }
INLINE void multiply(Wide x, unsigned factor, Wide& high, Wide& low) {
    low = {multiply_low_halves(x.even, (Pairs)word(factor)), multiply_low_halves(x.odd, (Pairs)word(factor))};
    high = {low.even >> 32, low.odd >> 32};
}
INLINE Wide twisted(Wide x) { return x; }
#else
// With 16 registers a Word stays one. Its products' high halves come out twisted: with the middle two of each
// four lanes swapped.
using Wide = Word;
INLINE Wide widen(Word x) { return x; }
INLINE Word narrow(Wide x) { return x; }
INLINE Wide wide(unsigned x) { return word(x); }
INLINE Wide twisted(Wide x) { return (Word)_mm256_shuffle_epi32((__m256i)x, 0xd8); }
INLINE void multiply(Wide x, unsigned factor, Wide& high, Wide& low) {
    const Pairs even = multiply_low_halves((Pairs)x, (Pairs)word(factor));
    const Pairs odd = multiply_low_halves((Pairs)_mm256_shuffle_epi32((__m256i)x, 0xf5), (Pairs)word(factor));
    high = (Word)_mm256_shuffle_ps((__m256)even, (__m256)odd, 0xdd);
    low = (Word)_mm256_mullo_epi32((__m256i)x, (__m256i)word(factor));
}
#endif

EXPORTED int lane_count() { return LANES; }
