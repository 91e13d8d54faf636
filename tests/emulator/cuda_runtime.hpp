// The part of CUDA C++ that the kernels use, and a way to export a kernel with its signature.
#pragma once

#include <math.h>

#include <string>
#include <type_traits>
#include <utility>

#include "scheduler.hpp"

#define __CUDACC__ 1
#define __global__
#define __device__
#define __forceinline__ inline
#define __noinline__ __attribute__((noinline))
#define __launch_bounds__(...)
#define __shared__ static __attribute__((section("simt_shared")))

namespace simt {

template <class To, class From>
To bits_as(From from) {
    static_assert(sizeof(To) == sizeof(From));
    To to;
    memcpy(&to, &from, sizeof to);
    return to;
}

template <class Value>
Value shuffle(int line, unsigned mask, Value value, unsigned source) {
    return bits_as<Value>(meet(Waits::SHUFFLE, line, mask, bits_as<unsigned>(value), source));
}

// In NumPy's terms: "u4" for a scalar, "*f4" for a pointer.
template <class Type>
std::string type_name() {
    if constexpr (std::is_pointer_v<Type>) {
        return "*" + type_name<std::remove_pointer_t<Type>>();
    } else {
        return (std::is_floating_point_v<Type> ? "f"
                : std::is_signed_v<Type>       ? "i"
                                               : "u") +
               std::to_string(sizeof(Type));
    }
}

template <class... Types>
const char* signature(void (*)(Types...)) {
    static std::string names;
    names = ((type_name<Types>() + " ") + ... + "");
    return names.c_str();
}

template <class... Types, size_t... I>
void bind_arguments(void (*function)(Types...), void** arguments, std::index_sequence<I...>) {
    kernel = [=] { function(*static_cast<Types*>(arguments[I])...); };
}
template <class... Types>
void bind_arguments(void (*function)(Types...), void** arguments) {
    bind_arguments(function, arguments, std::index_sequence_for<Types...>{});
}

}  // namespace simt

#define __shfl_sync(mask, value, source) simt::shuffle(__LINE__, mask, value, source)
#define __ballot_sync(mask, vote) simt::meet(simt::Waits::BALLOT, __LINE__, mask, bool(vote))
#define __syncwarp() simt::meet(simt::Waits::WARP_SYNC, __LINE__, ~0u)
#define __syncthreads() simt::meet(simt::Waits::BARRIER, __LINE__, 0)
#define __syncthreads_or(vote) simt::meet(simt::Waits::BARRIER, __LINE__, 0, bool(vote))

inline float __uint_as_float(unsigned x) { return simt::bits_as<float>(x); }
inline unsigned __float_as_uint(float x) { return simt::bits_as<unsigned>(x); }
inline unsigned __umulhi(unsigned a, unsigned b) { return uint64_t{a} * b >> 32; }
inline int __popc(unsigned x) { return __builtin_popcount(x); }
inline unsigned atomicAdd(unsigned* address, unsigned x) { return std::exchange(*address, *address + x); }

#define SIMT_PUBLIC extern "C" __attribute__((visibility("default")))
#define SIMT_EXPORT(name)                                                                      \
    SIMT_PUBLIC const char* signature_of_##name() { return simt::signature(name); }            \
    SIMT_PUBLIC const char* launch_##name(void** arguments, unsigned blocks, unsigned threads, \
                                          unsigned first_block, unsigned seed) {               \
        simt::bind_arguments(name, arguments);                                                 \
        return simt::run_grid(blocks, threads, first_block, seed);                             \
    }

SIMT_PUBLIC long static_shared_bytes() { return __stop_simt_shared - __start_simt_shared; }
