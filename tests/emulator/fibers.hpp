// Fibers: one stack for each CUDA thread. makecontext starts one, and _longjmp switches without a system
// call.
#pragma once

#include <setjmp.h>
#include <sys/mman.h>
#include <ucontext.h>

#include <cstddef>

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#else
#define __sanitizer_start_switch_fiber(...)
#define __sanitizer_finish_switch_fiber(...)
#endif

namespace simt {

constexpr size_t STACK_BYTES = 1 << 18;

class Fiber {
public:
    // Calls `entry`, which never returns, up to its first suspend().
    void start(void (*entry)()) {
        stack = mmap(nullptr, STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        ucontext_t context;
        getcontext(&context);
        context.uc_stack = {stack, 0, STACK_BYTES};
        makecontext(&context, entry, 0);
        __sanitizer_start_switch_fiber(nullptr, stack, STACK_BYTES);
        if (!_setjmp(scheduler)) setcontext(&context);
        __sanitizer_finish_switch_fiber(nullptr, nullptr, nullptr);
    }
    static void entered() { __sanitizer_finish_switch_fiber(nullptr, &host_stack, &host_bytes); }

    __attribute__((noinline)) void resume() {
        __sanitizer_start_switch_fiber(nullptr, stack, STACK_BYTES);
        if (!_setjmp(scheduler)) _longjmp(own, 1);
        __sanitizer_finish_switch_fiber(nullptr, nullptr, nullptr);
    }
    __attribute__((noinline)) void suspend() {
        __sanitizer_start_switch_fiber(nullptr, host_stack, host_bytes);
        if (!_setjmp(own)) _longjmp(scheduler, 1);
        entered();
    }

    bool started() const { return stack; }
    void discard() {
        if (stack) munmap(stack, STACK_BYTES);
        stack = nullptr;
    }

private:
    static inline jmp_buf scheduler;
    static inline const void* host_stack;
    static inline size_t host_bytes;
    jmp_buf own;
    void* stack = nullptr;
};

}  // namespace simt
