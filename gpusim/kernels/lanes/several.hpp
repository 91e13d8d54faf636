// Several independent values that go through a formula together, one operation at a time.
// A CPU looks too few instructions ahead to overlap one long formula with the next by itself.
#pragma once

#include "lanes/lanes.hpp"

template <class Value, int COUNT>
struct Several {
    Value each[COUNT];
};

template <class Value>
constexpr int COUNT_OF = 0;
template <class Value, int COUNT>
constexpr int COUNT_OF<Several<Value, COUNT>> = COUNT;

template <int COUNT>
struct IfSeveral {
    static constexpr int VALUE = COUNT;
};
template <>
struct IfSeveral<0> {};

template <class Value>
INLINE Value member(Value same_for_all, int) {
    return same_for_all;
}
template <class Value, int COUNT>
INLINE Value member(const Several<Value, COUNT>& values, int i) {
    return values.each[i];
}

// The values make(0), make(1), ...
template <int COUNT, class Make>
INLINE auto several(Make make) {
    Several<decltype(make(0)), COUNT> result;
    UNROLL for (int i = 0; i < COUNT; i++) result.each[i] = make(i);
    return result;
}

#define FUNCTION_OF_SEVERAL(name)                                                              \
    template <class... Arguments, int COUNT = IfSeveral<(COUNT_OF<Arguments> | ...)>::VALUE>   \
    INLINE auto name(const Arguments&... arguments) {                                          \
        Several<decltype(name(member(arguments, 0)...)), COUNT> result;                        \
        UNROLL for (int i = 0; i < COUNT; i++) result.each[i] = name(member(arguments, i)...); \
        return result;                                                                         \
    }
#define OPERATOR_OF_SEVERAL(sign)                                                               \
    template <class A, class B, int COUNT = IfSeveral<COUNT_OF<A> | COUNT_OF<B>>::VALUE>        \
    INLINE auto operator sign(const A& a, const B& b) {                                         \
        Several<decltype(member(a, 0) sign member(b, 0)), COUNT> result;                        \
        UNROLL for (int i = 0; i < COUNT; i++) result.each[i] = member(a, i) sign member(b, i); \
        return result;                                                                          \
    }

FUNCTION_OF_SEVERAL(as_int)
FUNCTION_OF_SEVERAL(as_real)
FUNCTION_OF_SEVERAL(as_word)
FUNCTION_OF_SEVERAL(to_real)
FUNCTION_OF_SEVERAL(flip_sign)
FUNCTION_OF_SEVERAL(fused)
FUNCTION_OF_SEVERAL(magnitude)
FUNCTION_OF_SEVERAL(maximum)
FUNCTION_OF_SEVERAL(minimum)
FUNCTION_OF_SEVERAL(square_root)
OPERATOR_OF_SEVERAL(+)
OPERATOR_OF_SEVERAL(-)
OPERATOR_OF_SEVERAL(*)
OPERATOR_OF_SEVERAL(/)
OPERATOR_OF_SEVERAL(&)
OPERATOR_OF_SEVERAL(|)
OPERATOR_OF_SEVERAL(^)
OPERATOR_OF_SEVERAL(<<)
OPERATOR_OF_SEVERAL(>>)

// c0 + x (c1 + x (c2 + ...))
template <class Reals, class... Higher>
INLINE auto polynomial(const Reals& x, float lowest, Higher... higher) {
    if constexpr (sizeof...(higher) == 0) {
        return real(lowest);
    } else {
        return fused(polynomial(x, higher...), x, real(lowest));
    }
}
