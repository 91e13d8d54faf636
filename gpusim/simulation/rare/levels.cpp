// The loops of levels.py, on the host. A node's pairs of inputs are in order of their output: those of output
// v run from starts[v] to starts[v + 1].
#include "construction/basics.hpp"

EXPORTED void output_density(const short* first, const short* second, const int* starts, int values,
                             const double* density, double* output) {
    for (int value = 0; value < values; value++) {
        double sum = 0;
        for (int pair = starts[value]; pair < starts[value + 1]; pair++)
            sum += density[first[pair]] * density[second[pair]];
        output[value] = sum;
    }
}

// `ladder` has room for every pair. Only the outputs that occur get their running sums.
EXPORTED void draw_inputs(const short* first, const short* second, const int* starts, int values,
                          const double* density, int count, const short* outputs, const double* uniforms,
                          double* ladder, short* inputs) {
    Array<bool> summed(values);
    for (int i = 0; i < count; i++) {
        const int start = starts[outputs[i]], end = starts[outputs[i] + 1];
        if (!summed[outputs[i]]) {
            double sum = 0;
            for (int pair = start; pair < end; pair++)
                ladder[pair] = sum += density[first[pair]] * density[second[pair]];
            summed[outputs[i]] = true;
        }
        const double wanted = uniforms[i] * ladder[end - 1];
        int pair = start;
        for (int left = end - start; left > 1; left -= left / 2)
            pair += ladder[pair + left / 2 - 1] < wanted ? left / 2 : 0;
        inputs[i] = first[pair];
        inputs[count + i] = second[pair];
    }
}

template <bool EXACT>
static void descend(double* llr, int size) {
    const int half = size / 2;
    for (int i = 0; i < half; i++) {
        const double a = llr[i], b = llr[half + i];
        const double high = greatest(__builtin_fabs(a), __builtin_fabs(b));
        double low = least(__builtin_fabs(a), __builtin_fabs(b));
        if (EXACT && high - low < 36) {
            const double loss = __builtin_log((1 + __builtin_exp(low - high)) / (1 + __builtin_exp(-low - high)));
            low = greatest(low - loss, least(low, 1e-300));  // rounding must not turn a decision into a tie
        }
        llr[i] = __builtin_copysign(low, __builtin_copysign(1.0, a) * b);
        llr[half + i] = a + b;
    }
    if (half > 1) descend<EXACT>(llr, half), descend<EXACT>(llr + half, half);
}

// In place, from the channel's LLRs of the zero word to each index's, with all earlier bits right.
EXPORTED void index_llrs(double* llr, int length, int exact) {
    exact ? descend<true>(llr, length) : descend<false>(llr, length);
}
