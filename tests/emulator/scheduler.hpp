// Runs a grid as unkindly as CUDA allows. Blocks, warps and lanes go in random order, a warp runs as far
// ahead as the next barrier, shared memory starts as junk, and subnormal floats are zero.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <numeric>
#include <random>
#include <vector>

#include "fibers.hpp"

extern "C" __attribute__((weak, visibility("hidden"))) char __start_simt_shared[], __stop_simt_shared[];

struct dim3 {
    unsigned x = 0, y = 0, z = 0;
};
static dim3 threadIdx, blockIdx, blockDim, gridDim;

namespace simt {

constexpr int WARP = 32;
enum class Waits { NOTHING, SHUFFLE, BALLOT, WARP_SYNC, BARRIER, EXITED };

struct Thread {
    Fiber fiber;
    Waits waits;
    int line;
    unsigned mask, offer, source, answer;
};

static Thread threads[1024];
static std::function<void()> kernel;
static std::minstd_rand random;

static unsigned meet(Waits waits, int line, unsigned mask, unsigned offer = 0, unsigned source = 0) {
    Thread& self = threads[threadIdx.x];
    self.waits = waits, self.line = line, self.mask = mask, self.offer = offer, self.source = source;
    self.fiber.suspend();
    return self.answer;
}

static void thread_main() {
    Fiber::entered();
    for (;;) {
        kernel();
        meet(Waits::EXITED, 0, 0);
    }
}

static std::vector<unsigned> shuffled(unsigned first, unsigned end) {
    std::vector<unsigned> order(end - first);
    std::iota(order.begin(), order.end(), first);
    std::shuffle(order.begin(), order.end(), random);
    return order;
}

static bool same_place(const Thread& a, const Thread& b) {
    return a.waits == b.waits && a.line == b.line && a.mask == b.mask;
}

// Completes the warp intrinsic that `leader` waits at, if all lanes that it names are there.
static bool complete(Thread* warp, int leader) {
    const Thread first = warp[leader];
    unsigned votes = 0;
    if (!(first.mask >> leader & 1)) throw "a lane is missing from its own mask";
    for (int lane = 0; lane < WARP; lane++) {
        if (!(first.mask >> lane & 1)) continue;
        if (!same_place(warp[lane], first)) return false;
        votes |= (warp[lane].offer & 1) << lane;
    }
    for (int lane = 0; lane < WARP; lane++) {
        if (!(first.mask >> lane & 1)) continue;
        const unsigned source = warp[lane].source % WARP;
        if (first.waits == Waits::SHUFFLE && !(first.mask >> source & 1))
            throw "a shuffle reads a lane outside its mask";
        warp[lane].answer = first.waits == Waits::SHUFFLE ? warp[source].offer : votes;
        warp[lane].waits = Waits::NOTHING;
    }
    return true;
}

// Until each lane has exited or waits at a barrier.
static void run_warp(unsigned base) {
    Thread* const warp = threads + base;
    for (;;) {
        const unsigned start = random(), stride = random() | 1;
        for (unsigned turn = 0; turn < WARP; turn++) {
            threadIdx.x = base + (start + turn * stride) % WARP;
            Thread& thread = threads[threadIdx.x];
            if (thread.waits != Waits::NOTHING) continue;
            thread.fiber.started() ? thread.fiber.resume() : thread.fiber.start(thread_main);
        }
        bool waiting = false, moved = false;
        for (int lane = 0; lane < WARP; lane++) {
            if (warp[lane].waits == Waits::NOTHING || warp[lane].waits >= Waits::BARRIER) continue;
            waiting = true;
            moved |= complete(warp, lane);
        }
        if (!waiting) return;
        if (!moved) throw "a warp intrinsic is not reached by all lanes that it names";
    }
}

static void run_block() {
    const unsigned warps = (blockDim.x + WARP - 1) / WARP;
    if (__start_simt_shared) memset(__start_simt_shared, 0xa5, __stop_simt_shared - __start_simt_shared);
    for (unsigned i = 0; i < warps * WARP; i++)
        threads[i].waits = i < blockDim.x ? Waits::NOTHING : Waits::EXITED;
    for (;;) {
        for (unsigned warp : shuffled(0, warps)) run_warp(warp * WARP);
        unsigned any = 0;
        for (unsigned i = 0; i < blockDim.x; i++) {
            if (!same_place(threads[i], threads[0]))
                throw "a barrier is not reached by all threads of the block";
            any |= threads[i].offer;
        }
        if (threads[0].waits == Waits::EXITED) return;
        for (unsigned i = 0; i < blockDim.x; i++) threads[i].answer = any, threads[i].waits = Waits::NOTHING;
    }
}

struct FlushToZero {
#if defined(__x86_64__)
    const unsigned before = __builtin_ia32_stmxcsr();
    FlushToZero() { __builtin_ia32_ldmxcsr(before | 0x8040); }
    ~FlushToZero() { __builtin_ia32_ldmxcsr(before); }
#else
    uint64_t before;
    FlushToZero() {
        asm volatile("mrs %0, fpcr" : "=r"(before));
        asm volatile("msr fpcr, %0" : : "r"(before | 1 << 24));
    }
    ~FlushToZero() { asm volatile("msr fpcr, %0" : : "r"(before)); }
#endif
};

// Runs the blocks from `first_block` on. Returns what went wrong, or null.
static const char* run_grid(unsigned blocks, unsigned block_threads, unsigned first_block, unsigned seed) {
    const FlushToZero flush;
    gridDim.x = blocks, blockDim.x = block_threads;
    random.seed(seed);
    try {
        for (unsigned block : shuffled(first_block, blocks)) blockIdx.x = block, run_block();
    } catch (const char* fault) {
        for (Thread& thread : threads) thread.fiber.discard();
        return fault;
    }
    return nullptr;
}

}  // namespace simt
