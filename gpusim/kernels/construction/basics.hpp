// The little that the constructions need of the C++ library, which Zig would take a minute to build.
#pragma once

#include "lanes/export.hpp"

constexpr double INFINITE_VALUE = __builtin_inf();

inline double least(double a, double b) { return b < a ? b : a; }
inline double greatest(double a, double b) { return a < b ? b : a; }
inline double clamped(double x, double low, double high) { return x < low ? low : high < x ? high : x; }

// Plain values on the heap, all zero at first. It can shrink, and never grows.
template <class Value>
class Array {
public:
    explicit Array(int count) : count(count), values((Value*)__builtin_calloc(count + 1, sizeof(Value))) {
        if (!values) __builtin_trap();
    }
    Array(Array&& other) : count(other.count), values(other.values) { other.values = nullptr; }
    ~Array() { __builtin_free(values); }

    int size() const { return count; }
    Value& operator[](int at) const { return values[at]; }

    void drop_weightless() {
        int kept = 0;
        for (int at = 0; at < count; at++)
            if (values[at].weight != 0) values[kept++] = values[at];
        count = kept;
    }

private:
    int count;
    Value* values;
};
