// One step of Tal and Vardy's method; construction/densities/mixtures.py describes it.
// A channel is [2][pairs]: the probabilities of its output pairs, then their falling crossover probabilities.
#include "construction/greedy_merge.hpp"

inline long long bits_of(double x) {
    long long bits;
    __builtin_memcpy(&bits, &x, sizeof bits);
    return bits;
}

// Outputs of nearly equal LLR, joined before the greedy merge sees them.
template <bool UPGRADE>
class Bins {
public:
    Bins(double scale, int pairs) : scale(scale), shift(shift_for(pairs)), bins(place(INFINITE_VALUE) + 1) {}

    void add(double weight, double error) {
        if (!(weight > 0)) return;
        Bin& bin = bins[place(greatest((weight - error) / error, 1.0))];
        bin.weight += weight;
        bin.error += error;
        if (UPGRADE) {
            bin.worst = greatest(bin.worst, error / weight);
            best = least(best, error / weight);
        }
    }

    Array<Pair> pairs() {
        bins.drop_weightless();
        Array<Pair> result(bins.size() + 1);
        double handed_on = 0;
        for (int k = 0; k < bins.size(); k++) {
            const Bin bin = bins[k];
            if (!UPGRADE) {
                result[k] = {bin.weight, bin.error / bin.weight};
                continue;
            }
            const double better = k + 1 < bins.size() ? bins[k + 1].worst : best, gap = bin.worst - better;
            const double stays =
                gap > 0 ? clamped((bin.error - bin.weight * better) / gap, 0.0, bin.weight) : bin.weight;
            if (stays + handed_on > 0) result[k] = {stays + handed_on, bin.worst};
            handed_on = bin.weight - stays;
        }
        if (handed_on > 0) result[bins.size()] = {handed_on, best};
        result.drop_weightless();
        return result;
    }

private:
    struct Bin {
        double weight, error, worst;
    };
    static int shift_for(int pairs) {
        int shift = 47;
        while (1 << (52 - shift) < pairs) shift--;
        return shift;
    }
    long long place(double likelihood_ratio) const {
        return (bits_of((bits_of(likelihood_ratio) - bits_of(1)) * 0x1p-52 + scale) - bits_of(scale)) >>
               shift;
    }
    double scale, best = 1;
    int shift;
    Array<Bin> bins;
};

inline double margin_of(const double* channel, int pairs) {
    double margin = 1;
    for (int i = 0; i < pairs; i++) margin -= 2 * channel[i] * channel[pairs + i];
    return margin;
}

template <bool UPGRADE>
void one_child(const double* first, const double* second, int pairs, bool variable, double* child) {
    const bool alike = first == second;  // then (i, j) stands for (j, i) too
    const double a = margin_of(first, pairs), b = margin_of(second, pairs);
    Bins<UPGRADE> bins(greatest(4 * (variable ? greatest(a, b) : a * b), 0x1p-20), pairs);
    for (int i = 0; i < pairs && first[i] > 0; i++) {
        for (int j = alike ? i : 0; j < pairs && second[j] > 0; j++) {
            const double both = first[i] * second[j] * (alike && i != j ? 2 : 1);
            double p = first[pairs + i], q = second[pairs + j];
            if (!alike && p < q) p = q, q = first[pairs + i];
            const double differ = p * (1 - q) + q * (1 - p);
            if (variable) {
                bins.add(both * (1 - differ), both * (p * q));
                bins.add(both * differ, both * (q * (1 - p)));
            } else {
                bins.add(both, both * differ);
            }
        }
    }
    Array<Pair> outputs = bins.pairs();
    merge<UPGRADE>(outputs, pairs);
    double total = 0;
    for (int k = 0; k < outputs.size(); k++) total += outputs[k].weight;
    for (int k = 0; k < outputs.size(); k++)
        child[k] = outputs[k].weight / total, child[pairs + k] = outputs[k].crossover;
}

// `result` starts as zeros.
EXPORTED void children(const double* first, const double* second, int count, int pairs, int variable,
                       int upgrade, double* result) {
    for (long long at = 0; at < 2LL * pairs * count; at += 2 * pairs) {
        (upgrade ? one_child<true> : one_child<false>)(first + at, second + at, pairs, variable, result + at);
    }
}
