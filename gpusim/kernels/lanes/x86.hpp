// The intrinsics of SSE, AVX2, FMA and BMI2, and those of AVX-512 F, DQ and BW where the CPU has them.
//
// <immintrin.h> declares every instruction set there is, which takes GCC most of a second for each kernel.
// Its parts are read one by one instead. That is not their documented use, so a compiler that refuses it is
// tried again with ALL_INTRINSICS.
#pragma once

// These guards keep the C library's headers out: a machine with no compiler has none.
#define _MM_MALLOC_H_INCLUDED
#define __MM_MALLOC_H

#if defined(ALL_INTRINSICS)
#include <immintrin.h>
#else

// What GCC's and Clang's parts ask for.
#define _IMMINTRIN_H_INCLUDED
#define _X86GPRINTRIN_H_INCLUDED
#define __IMMINTRIN_H

// Each needs those before it.
// clang-format off
#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
#include <fmaintrin.h>
#include <bmi2intrin.h>
#if VECTOR_BYTES == 64
#include <avx512fintrin.h>
#include <avx512dqintrin.h>
typedef unsigned __mmask32;  // GCC has it in the part for AVX-512 VL
#include <avx512bwintrin.h>
#endif
// clang-format on

#endif
