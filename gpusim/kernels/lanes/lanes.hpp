// The lane layer: the only code that knows the target.
//
// A value (Real, Word, Int, Mask) is LANES numbers: a SIMD register on a CPU, one number per thread of a
// warp on a GPU. Plain int and float are the same in all lanes, and only they may steer a branch.
// A team is the warps of one block, which share a group of frames; on a CPU it is one thread.
// Memory is rows of LANES numbers, [row][lane], so that every access is one vector or one coalesced load.
#pragma once

#if defined(__CUDACC__)
#include "lanes/cuda.hpp"
#else
#include "lanes/simd.hpp"
#endif

using u32 = unsigned int;
using u64 = unsigned long long;

constexpr u32 SIGN_BIT = 0x80000000u;

template <class Value>
struct Rows {
    Value* first;
    INLINE Value& operator[](int row) const { return first[row * ROW_PITCH + own_slot()]; }
    INLINE Rows operator+(long long rows) const { return {first + rows * ROW_PITCH}; }
};

INLINE Rows<Real> rows_of(float* memory) { return {reinterpret_cast<Real*>(memory)}; }
INLINE Rows<Word> rows_of(u32* memory) { return {reinterpret_cast<Word*>(memory)}; }

INLINE Real magnitude(Real x) { return as_real(as_word(x) & ~SIGN_BIT); }
INLINE Real flip_sign(Real x, Word top_bit) { return as_real(as_word(x) ^ (top_bit & SIGN_BIT)); }

// The smaller magnitude, with the sign of a b.
INLINE Real smaller_with_product_sign(Real a, Real b) {
    return flip_sign(smaller_magnitude(a, b), as_word(a) ^ as_word(b));
}

INLINE Word parity(Word bits) {
    UNROLL for (int shift = 16; shift; shift /= 2) bits ^= bits >> shift;
    return bits & 1u;
}

INLINE Word count_ones(Word bits) {
    bits -= (bits >> 1) & 0x55555555u;
    bits = (bits & 0x33333333u) + ((bits >> 2) & 0x33333333u);
    return (((bits + (bits >> 4)) & 0x0f0f0f0fu) * 0x01010101u) >> 24;
}
