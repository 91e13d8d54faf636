// A code's parity checks, as each node of the code tree sees them.
//
// A node (level, start) covers 2^level bits of u. A bit of u is free, frozen to 0, or the last bit of a
// check.
//   of_x[level][j]      which of the checks hold bit j of the node's x, in `words` words
//   local[level][j]     the same for the node's own frozen bits and checks, if it has at most 64
#pragma once

#include "construction/basics.hpp"

using Bits = unsigned long long;
enum Role : unsigned char { FREE, FROZEN, CHECKED };

inline int lowest_bit(Bits bits) { return __builtin_ctzll(bits); }

class Checks {
public:
    const int length, levels, words;

    // of_u is [length][words], with the checks in the order of their last bits.
    Checks(int levels, const Role* roles, const Bits* of_u, int words)
        : length(1 << levels),
          levels(levels),
          words(words),
          frozen_before(length + 1),
          checked_before(length + 1),
          x_table((levels + 1) * length * words + 1),
          local_table((levels + 1) * length) {
        for (int i = 0; i < length; i++) {
            frozen_before[i + 1] = frozen_before[i] + (roles[i] == FROZEN);
            checked_before[i + 1] = checked_before[i] + (roles[i] == CHECKED);
            local(0)[i] = roles[i] == FROZEN;
            for (int w = 0; w < words; w++) of_x(0, i)[w] = of_u[i * words + w];
        }
        for (int level = 1; level <= levels; level++) join_children(level);
        for (int level = 0; level <= levels; level++)
            for (int j = 0; j < length; j++)
                local(level)[j] |= own(level, j >> level << level, of_x(level, j));
    }

    int frozen(int level, int start) const {
        return frozen_before[start + (1 << level)] - frozen_before[start];
    }
    int checked(int level, int start) const {
        return checked_before[start + (1 << level)] - checked_before[start];
    }
    Bits* of_x(int level, int j) const { return &x_table[(level * length + j) * words]; }
    Bits* local(int level) const { return &local_table[level * length]; }

    // The node's own checks out of a syndrome of all, placed as in `local`.
    Bits own(int level, int start, const Bits* syndrome) const {
        const int count = checked(level, start), below = frozen(level, start), first = checked_before[start];
        if (!count || count + below > 64) return 0;
        Bits bits = syndrome[first / 64] >> first % 64;
        if (first % 64 + count > 64) bits |= syndrome[first / 64 + 1] << (64 - first % 64);
        return (bits & ~0ULL >> (64 - count)) << below;
    }

private:
    Array<int> frozen_before, checked_before;
    Array<Bits> x_table, local_table;

    // x = (left + right, right): a bit of the first half is the left child's, one of the second is both's.
    void join_children(int level) {
        const int half = 1 << (level - 1);
        for (int j = 0; j < length; j++) {
            const int left = j & ~half, shift = frozen(level - 1, j >> level << level);
            local(level)[j] =
                local(level - 1)[left] | (j & half && shift < 64 ? local(level - 1)[j] << shift : 0);
            for (int w = 0; w < words; w++)
                of_x(level, j)[w] = of_x(level - 1, left)[w] ^ (j & half ? of_x(level - 1, j)[w] : 0);
        }
    }
};
