// An LLR's law on a lattice, and the two nodes of min-sum. density.py describes each step.
#pragma once

#include "construction/basics.hpp"

constexpr int FINEST = -1000;

// It owns `storage`, until `release`.
struct Density {
    double *storage, *at;  // at[-half], ..., at[half]
    double sure;
    int half, scale;

    static Density empty(int half, double sure, int scale) {
        double* storage = (double*)__builtin_calloc(2 * half + 1, sizeof(double));
        if (!storage) __builtin_trap();
        return {storage, storage + half, sure, half, scale};
    }
    void release() { __builtin_free(storage); }
    double mass(int x) const { return x < -half || x > half ? 0 : at[x]; }
    double step() const { return __builtin_ldexp(1.0, scale); }

    double sum(int first, int last) const {
        double total = 0;
        for (int x = first; x <= last; x++) total += at[x];
        return total;
    }
    double error() const { return sum(-half, -1) + at[0] / 2; }
    double overlap(int x) const { return __builtin_sqrt(at[x]) * __builtin_sqrt(at[-x]); }

    double chernoff(double t) const {
        const double ratio = __builtin_exp(least(t * step(), 700));
        double total = at[0], up = 1, down = 1;
        for (int x = 1; x <= half; x++) {
            up = least(up * ratio, 1e304), down /= ratio;
            total += at[-x] * up + at[x] * down;
        }
        return total;
    }

    void trim(double tolerance) {
        double whole = at[0], tail = 0, moved = 0, beyond = 0;
        for (int x = 1; x <= half; x++) whole += 2 * overlap(x);
        for (; half && (tail += overlap(half)) <= tolerance * whole; half--)
            moved += at[-half], beyond += at[half];
        at[-half] += moved;
        at[half] += least(moved, beyond);
        sure += greatest(beyond - moved, 0);
        const double share = 1 / (sum(-half, half) + sure);
        for (int x = -half; x <= half; x++) at[x] *= share;
        sure *= share;
        if (!half) scale = FINEST;
    }
};

inline double tilt(const Density* densities, int count) {
    double slope = 0, spread = 0;
    for (const Density* each = densities; count--; each++) {
        const double step = each->step();
        for (int x = 1; x <= each->half; x++) {
            if (!(each->at[x] > 0 && each->at[-x] > 0)) continue;
            const double weight = each->overlap(x) * x * step;
            slope += weight * __builtin_log(least(each->at[x] / each->at[-x], 1e308)),
                spread += 2 * weight * x * step;
        }
    }
    return spread > 0 ? greatest(slope / spread, 0) : 0;
}

// A density on a lattice no finer than its own, for as long as this lives.
struct Coarsened : Density {
    Coarsened(const Density& given, int to) : Density(given) {
        storage = nullptr;
        const double t = half && scale < to ? tilt(&given, 1) : 0;
        while (half && scale < to) {
            const double down = 1 / (1 + __builtin_exp(least(t * step(), 700)));
            const Density wider = empty((half + 1) / 2, sure, scale + 1);
            for (int x = -wider.half; x <= wider.half; x++)
                wider.at[x] = mass(2 * x) + mass(2 * x + 1) * down + mass(2 * x - 1) * (1 - down);
            release();
            Density::operator=(wider);
        }
        scale = to;
    }
    Coarsened(const Coarsened&) = delete;
    ~Coarsened() { release(); }
};

inline int larger(int a, int b) { return a < b ? b : a; }

inline int scale_for(const Density& density, int bins) {
    int scale = density.scale;
    for (int over = larger(density.half - 1, 0) / bins; over; over >>= 1) scale++;
    return scale;
}

inline Density check_node(const Density& first, const Density& second, int bins) {
    const int scale = larger(scale_for(first, 4 * bins), scale_for(second, 4 * bins));
    const Coarsened a(first, scale), b(second, scale);
    const Density child = Density::empty(larger(a.half, b.half), a.sure * b.sure, scale);
    double a_wrong = 0, a_right = a.sure, b_wrong = 0, b_right = b.sure;  // beyond x
    for (int x = child.half; x; x--) {
        b_wrong += b.mass(-x), b_right += b.mass(x);
        child.at[x] = a.mass(x) * b_right + a.mass(-x) * b_wrong + b.mass(x) * a_right + b.mass(-x) * a_wrong;
        child.at[-x] =
            a.mass(x) * b_wrong + a.mass(-x) * b_right + b.mass(x) * a_wrong + b.mass(-x) * a_right;
        a_wrong += a.mass(-x), a_right += a.mass(x);
    }
    child.at[0] = a.at[0] + (a_wrong + a_right) * b.at[0];
    return child;
}

inline void add_scaled(double* __restrict sum, const double* __restrict terms, double factor, int count) {
    for (int j = 0; j < count; j++) sum[j] += factor * terms[j];
}

inline Density convolved(const Density& a, const Density& b) {
    const Density child = Density::empty(a.half + b.half, a.sure + a.sum(-a.half, a.half) * b.sure, a.scale);
    for (int x = -a.half; x <= a.half; x++) {
        if (&a != &b) {
            add_scaled(child.at + x - b.half, b.at - b.half, a.at[x], 2 * b.half + 1);
        } else {
            child.at[2 * x] += a.at[x] * a.at[x];
            add_scaled(child.at + 2 * x + 1, a.at + x + 1, 2 * a.at[x], a.half - x);
        }
    }
    return child;
}

inline Density variable_node(const Density& first, const Density& second, int bins) {
    const int scale = larger(scale_for(first, bins), scale_for(second, bins));
    const Coarsened a(first, scale);
    return &first == &second ? convolved(a, a) : convolved(a, Coarsened(second, scale));
}

// The error probability of a variable node, which needs no convolution.
inline double error_of_sum(const Density& first, const Density& second) {
    const int scale = larger(first.scale, second.scale);
    const Coarsened a(first, scale), b(second, scale);
    double below = 0, error = 0;
    for (int x = -larger(a.half, b.half); x <= larger(a.half, b.half); x++) {
        error += a.mass(-x) * (below + b.mass(x) / 2);
        below += b.mass(x);
    }
    return error;
}
