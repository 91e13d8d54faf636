// The nodes that a list decoder takes whole. One warp's work.
// A node's LLRs are [chunk][size]. It leaves its codewords, [chunk][rows], and each path's parent, [chunk].
#pragma once

#include "decoders/scl/fork.hpp"
#include "decoders/nodes.hpp"

struct Leaf {
    int size;
    Rows<Real> llr;
    Rows<Word> bits, parents;

    INLINE int rows() const { return (size + 31) / 32; }
    INLINE Rows<Real> llr_of(int chunk) const { return llr + chunk * size; }

    // All of a chunk's codeword bits become those of `bit`, which is all ones or 0.
    INLINE void fill(int chunk, Word bit, Word parent) const {
        if (size < 32) bit &= (1u << size) - 1;
        for (int row = 0; row < rows(); row++) bits[chunk * rows() + row] = bit;
        parents[chunk] = parent;
    }
};

// Twelve words a path: at list size 1024, all of the 48 KiB of shared memory that a kernel has by default.
struct LeafScratch {
    Fork fork;
    PerPath<Word> hard, used, position, parity_position;  // by the path that entered the node
    PerPath<Real> weight, parity_weight;
    PerPath<Word> flips;  // by the path as it is now
};

// What even the likelier decision costs.
INLINE Real doubt(Real llr) { return EXACT ? log_one_plus_negative_exponential(magnitude(llr)) : real(0); }

INLINE void decode_frozen(Leaf leaf, Fork& fork) {
    FOR_EACH_CHUNK {
        const Rows<Real> llr = leaf.llr_of(chunk);
        Real cost = real(0);
        for (int i = 0; i < leaf.size; i++) {
            const Real against = minimum(llr[i], real(0));
            cost -= EXACT ? against - doubt(llr[i]) : against;
        }
        fork.metric[chunk] += cost;
        leaf.fill(chunk, word(0), path_index(chunk));
    }
}

INLINE void decode_repetition(Leaf leaf, LeafScratch& scratch) {
    Fork& fork = scratch.fork;
    FOR_EACH_CHUNK {
        const Rows<Real> llr = leaf.llr_of(chunk);
        Real zeros = real(0), ones = real(0), either = real(0);
        for (int i = 0; i < leaf.size; i++) {
            zeros -= minimum(llr[i], real(0));
            ones += maximum(llr[i], real(0));
            if (EXACT) either += doubt(llr[i]);
        }
        const Real base = fork.metric[chunk] + either;
        fork.metric[chunk] = base + minimum(zeros, ones);
        fork.if_flipped[chunk] = base + maximum(zeros, ones);
        scratch.hard[chunk] = all_ones_if(ones < zeros);
    }
    if (select_survivors(fork)) {
        FOR_EACH_CHUNK {
            const Parents parents(fork.parent[chunk]);
            leaf.fill(chunk, parents.read(scratch.hard.rows()) ^ fork.flipped[chunk], parents.index);
        }
    } else {
        FOR_EACH_CHUNK leaf.fill(chunk, scratch.hard[chunk], path_index(chunk));
    }
}

INLINE Word signs_of(Rows<Real> llr, int count) {
    Word bits = word(0);
    for (int i = count - 1; i >= 0; i--) bits = bits + bits - all_ones_if(llr[i] < 0.0f);
    return bits;
}

// The least reliable position that is not in `used`, as a bit, which joins `used`.
INLINE void take_weakest(Rows<Real> llr, int size, Word& used, Real& weight, Word& position) {
    Word least = word(SIGN_BIT), where = word(0), pending = used << (32 - size), bit = word(1u << (size - 1));
    for (int i = size - 1; i >= 0; i--) {
        const Word key = (as_word(llr[i]) & ~SIGN_BIT) | (pending & SIGN_BIT);
        where = choose(key < least, bit, where);
        least = minimum(least, key);
        pending += pending;
        bit >>= 1;
    }
    weight = as_real(least);
    position = where;
    used |= where;
}

// Min-sum on up to 32 positions, all unfrozen or all but the first. Forks on the positions in order of
// reliability until no flip survives; with PARITY each flip also toggles the weakest position.
template <bool PARITY>
INLINE void decode_word(Leaf leaf, LeafScratch& s) {
    Fork& fork = s.fork;
    FOR_EACH_CHUNK {
        s.hard[chunk] = signs_of(leaf.llr_of(chunk), leaf.size);
        s.used[chunk] = s.flips[chunk] = word(0);
        leaf.parents[chunk] = path_index(chunk);
        if constexpr (PARITY) {
            take_weakest(leaf.llr_of(chunk), leaf.size, s.used[chunk], s.parity_weight[chunk],
                         s.parity_position[chunk]);
            const Word odd = -parity(s.hard[chunk]);
            s.flips[chunk] = s.parity_position[chunk] & odd;
            fork.metric[chunk] += as_real(as_word(s.parity_weight[chunk]) & odd);
        }
    }
    const int free_positions = leaf.size - PARITY;
    for (int turn = 0; turn < free_positions && turn < LIST_SIZE - 1; turn++) {
        FOR_EACH_CHUNK {
            take_weakest(leaf.llr_of(chunk), leaf.size, s.used[chunk], s.weight[chunk], s.position[chunk]);
            if constexpr (PARITY) s.position[chunk] |= s.parity_position[chunk];
        }
        FOR_EACH_CHUNK {
            const Parents origins(leaf.parents[chunk]);
            Real cost = origins.read(s.weight.rows());
            if constexpr (PARITY) {
                const Word undone =
                    all_ones_if((s.flips[chunk] & origins.read(s.parity_position.rows())) != 0u);
                cost += flip_sign(origins.read(s.parity_weight.rows()), undone);
            }
            fork.if_flipped[chunk] = fork.metric[chunk] + cost;
        }
        if (!select_survivors(fork)) break;
        FOR_EACH_CHUNK {
            const Parents parents(fork.parent[chunk]), origins(parents.read(leaf.parents));
            fork.flipped[chunk] =
                parents.read(s.flips.rows()) ^ (origins.read(s.position.rows()) & fork.flipped[chunk]);
            fork.parent[chunk] = origins.index;
        }
        FOR_EACH_CHUNK {
            s.flips[chunk] = fork.flipped[chunk];
            leaf.parents[chunk] = fork.parent[chunk];
        }
    }
    FOR_EACH_CHUNK { leaf.bits[chunk] = Parents(leaf.parents[chunk]).read(s.hard.rows()) ^ s.flips[chunk]; }
}

// An all-unfrozen node of any size, if no path that leaves the hard decisions can survive at any leaf.
// Such a path costs at least the least magnitude, less ln(size) with the exact metric.
INLINE bool try_hard_decisions(Leaf leaf, int stage, Fork& fork) {
    FOR_EACH_CHUNK {
        const Rows<Real> llr = leaf.llr_of(chunk);
        Real least = magnitude(llr[0]), cost = real(0);
        for (int i = 0; i < leaf.size; i++) {
            least = minimum(least, magnitude(llr[i]));
            if (EXACT) cost += doubt(llr[i]);
        }
        fork.staged[chunk] = fork.metric[chunk];
        fork.if_flipped[chunk] = fork.metric[chunk] + maximum(least - (EXACT ? stage * LN_2 : 0.0f), real(0));
        fork.metric[chunk] += cost;
    }
    Word best_flipped, worst_kept;
    if (flips_compete(fork, best_flipped, worst_kept)) {
        FOR_EACH_CHUNK fork.metric[chunk] = fork.staged[chunk];
        return false;
    }
    FOR_EACH_CHUNK {
        for (int row = 0; row < leaf.rows(); row++) {
            leaf.bits[chunk * leaf.rows() + row] =
                signs_of(leaf.llr_of(chunk) + 32 * row, leaf.size < 32 ? leaf.size : 32);
        }
        leaf.parents[chunk] = path_index(chunk);
    }
    return true;
}

// Keeps the best metric at 0, where float32 resolves the differences.
INLINE void rebase_metrics(Fork& fork) {
    Word least = as_word(fork.metric[0]);
    ROLLED_ON_GPU for (int chunk = 1; chunk < CHUNKS; chunk++) least =
        minimum(least, as_word(fork.metric[chunk]));
    least = least_in_frame(least);
    FOR_EACH_CHUNK fork.metric[chunk] -= as_real(least);
}
