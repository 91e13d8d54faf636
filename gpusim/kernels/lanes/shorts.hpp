// Shorts: two signed 16-bit numbers in each 32-bit lane, called its low and its high half.
//
// A row of Shorts takes the room of a row of Reals, and as_word gives the lane's 32 bits, the low half in
// bits 0 to 15. No operation crosses lanes, so frames or paths lie in them as they do with Reals.
// No half may be -32768, which has no negative.
#pragma once

#include "lanes/lanes.hpp"

constexpr u32 SIGN_BITS = 0x80008000u;

#if defined(__CUDACC__)
#include "lanes/shorts_cuda.hpp"
#else
#include "lanes/shorts_simd.hpp"
#endif

INLINE Shorts shuffle(Shorts value, Word source) { return as_shorts(shuffle(as_word(value), source)); }
INLINE Shorts swap_halves(Shorts x) { return as_shorts(as_word(x) << 16 | as_word(x) >> 16); }
