// Lanes as the 32 threads of a warp. Blocks are one-dimensional and hold whole warps.
#pragma once

#define KERNEL extern "C" __global__ void __launch_bounds__(512, 1)
#define ROOMY_KERNEL extern "C" __global__ void __launch_bounds__(384, 1)  // 168 registers, for 12 warps
#define INLINE __device__ __forceinline__
#define INLINE_LAMBDA
#define CALLED_ONCE INLINE
#define STAGE __device__ __forceinline__
#define TEAM_SHARED __shared__
#define UNROLL _Pragma("unroll")
#define NO_UNROLL _Pragma("unroll 1")
#define ROLLED_ON_GPU NO_UNROLL

constexpr int LANES = 32;
constexpr int ROW_PITCH = LANES;
constexpr unsigned WHOLE_WARP = 0xffffffffu;
constexpr int INTERLEAVE = 1;  // other warps hide the latency

using Real = float;
using Word = unsigned int;
using Int = int;
using Mask = bool;

INLINE int opaque(int x) {
    asm volatile("" : "+r"(x));
    return x;
}

// Has the compiler take registers for changed, lest it work out all that follows from them ahead of a loop.
template <int COUNT, class Value>
INLINE void keep_in_loop(Value* values) {
    UNROLL for (int i = 0; i < COUNT; i++) {
        int bits;
        memcpy(&bits, values + i, 4);
        bits = opaque(bits);
        memcpy(values + i, &bits, 4);
    }
}
template <int COUNT, class InMemory>
INLINE void keep_in_loop(InMemory) {
    asm volatile("" ::: "memory");
}

INLINE int own_slot() { return threadIdx.x % LANES; }
INLINE int team_rank() { return threadIdx.x / LANES; }
INLINE int team_size() { return blockDim.x / LANES; }
INLINE int team_index() { return blockIdx.x; }
INLINE int team_count() { return gridDim.x; }
INLINE void team_sync() { __syncthreads(); }
INLINE bool team_any(bool vote) { return __syncthreads_or(vote); }  // also a team_sync
INLINE void lane_sync() { __syncwarp(); }
INLINE int ones_in(unsigned bits) { return __popc(bits); }
INLINE unsigned take_ticket(unsigned* counter) { return atomicAdd(counter, 1u); }

INLINE Real real(float x) { return x; }
INLINE Word word(unsigned x) { return x; }
INLINE Int integer(int x) { return x; }
INLINE Real as_real(Word x) { return __uint_as_float(x); }
INLINE Word as_word(Real x) { return __float_as_uint(x); }
INLINE Word as_word(Int x) { return static_cast<Word>(x); }
INLINE Int as_int(Word x) { return static_cast<Int>(x); }
INLINE Real to_real(Int x) { return static_cast<Real>(x); }

INLINE Real fused(Real a, Real b, Real c) { return fmaf(a, b, c); }
INLINE Real square_root(Real x) { return sqrtf(x); }
INLINE Real minimum(Real a, Real b) { return fminf(a, b); }
INLINE Real maximum(Real a, Real b) { return fmaxf(a, b); }
INLINE Real smaller_magnitude(Real a, Real b) { return fminf(fabsf(a), fabsf(b)); }
INLINE Word minimum(Word a, Word b) { return a < b ? a : b; }
INLINE Word maximum(Word a, Word b) { return a < b ? b : a; }

template <class Value>
INLINE Value choose(Mask mask, Value yes, Value no) {
    return mask ? yes : no;
}
INLINE Word all_ones_if(Mask mask) { return mask ? ~0u : 0u; }
INLINE unsigned ballot(Mask mask) { return __ballot_sync(WHOLE_WARP, mask); }
INLINE Word lane_index() { return own_slot(); }

// Lane i takes the value of lane source[i] % LANES.
template <class Value>
INLINE Value shuffle(Value value, Word source) {
    return __shfl_sync(WHOLE_WARP, value, source % LANES);
}

INLINE unsigned from_lane(Word value, int lane) { return __shfl_sync(WHOLE_WARP, value, lane); }

// Runs scalar code once for each lane; it reaches the lane's part of a value through in_lane.
template <class Action>
INLINE void for_each_lane(Action action) {
    action(own_slot());
}
template <class Value>
INLINE Value& in_lane(Value& value, int) {
    return value;
}

// A Word in the form that suits 32 x 32 -> 64-bit products.
using Wide = Word;
INLINE Wide widen(Word x) { return x; }
INLINE Word narrow(Wide x) { return x; }
INLINE Wide wide(unsigned x) { return x; }
INLINE Wide twisted(Wide x) { return x; }
INLINE void multiply(Wide x, unsigned factor, Wide& high, Wide& low) {
    high = __umulhi(x, factor);
    low = x * factor;
}
