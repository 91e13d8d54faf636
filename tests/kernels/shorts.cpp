// Each operation on Shorts, and the quantiser. Arrays have `rows` rows, and `out` that many for each result.
#include "decoders/fixed_point.hpp"

KERNEL operate(int rows, u32* firsts, u32* seconds, float* evens, float* odds, u32* out) {
    for (int row = 0; row < rows; row++) {
        const Shorts a = as_shorts(rows_of(firsts)[row]), b = as_shorts(rows_of(seconds)[row]);
        const Shorts results[] = {minimum(a, b),
                                  maximum(a, b),
                                  magnitude(a),
                                  smaller_with_product_sign(a, b),
                                  variable_node(a, b, as_word(b) << 15),
                                  as_shorts(equal_halves(a, b)),
                                  swap_halves(a),
                                  shorts(as_word(high_half(a) >> 4), as_word(low_half(a) >> 4)),
                                  quantise(rows_of(evens)[row], rows_of(odds)[row]),
                                  as_shorts(from_split_order(as_word(a)))};
        for (int i = 0; i < 10; i++) rows_of(out)[i * rows + row] = as_word(results[i]);
    }
}
