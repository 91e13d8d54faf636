// Min-sum density evolution below one node. evolution.py describes it, and does the same in NumPy.
//
// A node is its distinct densities, and `kinds`: which of them each of its positions has.
#if !defined(__clang__)
#pragma GCC optimize("tree-vectorize", "vect-cost-model=dynamic")
#endif
#include "construction/min_sum/density.hpp"

constexpr double LN_2 = 0.6931471805599453;

struct Settings {
    double bins, most_bins, tolerance, useless, negligible, floor;
};

static double log_sum(double a, double b) {
    return a == b ? a + LN_2 : greatest(a, b) + __builtin_log1p(__builtin_exp(-__builtin_fabs(a - b)));
}

template <class Check, class Variable>
static void butterfly(double* values, int size, Check check, Variable variable) {
    for (int half = size / 2; half; half /= 2)
        for (int start = 0; start < size; start += 2 * half)
            for (int j = start; j < start + half; j++) {
                const double a = values[j], b = values[j + half];
                values[j] = check(a, b), values[j + half] = variable(a, b);
            }
}

struct Node {
    const Density* densities;
    int count;
    const int* kinds;
    int size;
    const bool* wanted;
    double* scores;

    template <class Function>
    void fill(Function of) const {
        Array<double> values(count);
        for (int k = 0; k < count; k++) values[k] = of(densities[k]);
        for (int j = 0; j < size; j++) scores[j] = values[kinds[j]];
    }

    bool settled_as_useless(const Settings& settings) const {
        for (int k = 0; k < count; k++)
            if ((1 - 2 * densities[k].error()) * size >= settings.useless) return false;
        fill([](const Density& each) { return __builtin_log(greatest(1 - 2 * each.error(), 1e-300)); });
        butterfly(
            scores, size, [](double a, double b) { return a + b; },
            [](double a, double b) { return log_sum(2 * a, 2 * b) / 2; });
        for (int j = 0; j < size; j++) scores[j] -= __builtin_log1p(-__builtin_exp(scores[j]));
        return true;
    }

    bool settled_as_negligible(const Settings& settings) const {
        const double t = tilt(densities, count), log_floor = __builtin_log(settings.floor);
        fill([t](const Density& each) { return __builtin_log(clamped(each.chernoff(t), 1e-300, 1)); });
        butterfly(
            scores, size, [](double a, double b) { return least(log_sum(a, b), 0); },
            [](double a, double b) { return a + b; });
        for (int j = 0; j < size; j++)
            if (wanted[j] && scores[j] > log_floor) return false;
        for (int j = 0; j < size; j++) scores[j] = -scores[j] - LN_2;
        return true;
    }

    void leaf(int j, double error, Settings& settings) const {
        error = greatest(error, 1e-300);
        scores[j] = __builtin_log(greatest(1 - 2 * error, 1e-300) / (2 * error));
        if (wanted[j]) settings.floor = greatest(settings.floor, settings.negligible * error);
    }

    void evolve(Settings& settings) const {
        if (settled_as_useless(settings) || settled_as_negligible(settings)) return;
        if (size > 2) return split(settings);
        Density worse = check_node(densities[kinds[0]], densities[kinds[1]], 1 << 20);
        leaf(0, worse.error(), settings);
        leaf(1, error_of_sum(densities[kinds[0]], densities[kinds[1]]), settings);
        worse.release();
    }

    void split(Settings& settings) const {
        const int half = size / 2;
        Array<int> child_kinds(half), first_with(half);
        int pairs = 0;
        for (int j = 0; j < half; j++) {
            int k = pairs - 1;
            while (k >= 0 &&
                   (kinds[first_with[k]] != kinds[j] || kinds[first_with[k] + half] != kinds[j + half]))
                k--;
            if (k < 0) first_with[k = pairs++] = j;
            child_kinds[j] = k;
        }
        const int bins = int(least(settings.bins * __builtin_sqrt(double(half) / pairs), settings.most_bins));
        Array<Density> children(pairs);
        for (int start = 0; start < size; start += half) {
            int needed = 0;
            for (int j = 0; j < half; j++) needed += wanted[start + j];
            if (!needed) continue;
            for (int k = 0; k < pairs; k++) {
                const Density &a = densities[kinds[first_with[k]]],
                              &b = densities[kinds[first_with[k] + half]];
                children[k] = start ? variable_node(a, b, bins) : check_node(a, b, bins);
                children[k].trim(settings.tolerance / half);
            }
            Node{&children[0], pairs, &child_kinds[0], half, wanted + start, scores + start}.evolve(settings);
            for (int k = 0; k < pairs; k++) children[k].release();
        }
    }
};

// `masses` holds the densities end to end, and `shapes` is [count][3]: each one's half, sure mass and scale.
EXPORTED void evolve(double* masses, const double* shapes, int count, const int* kinds, int size,
                     const bool* wanted, Settings* settings, double* scores) {
    Array<Density> densities(count);
    for (int k = 0; k < count; k++, shapes += 3) {
        const int half = int(shapes[0]);
        densities[k] = {nullptr, masses + half, shapes[1], half, int(shapes[2])};
        masses += 2 * half + 1;
    }
    Node{&densities[0], count, kinds, size, wanted, scores}.evolve(*settings);
}
