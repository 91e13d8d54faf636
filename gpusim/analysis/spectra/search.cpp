// Every codeword of one weight, depth first. search.py describes the method.
//
//   llrs[level][N]   each node's LLRs at its own place, so that going back finds them as they were
//   x[N / 64]        the finished nodes' codewords, packed, each at its own place
//   path[]           the nodes that hold a word now, from left to right
#if !defined(__clang__)
#pragma GCC optimize("tree-vectorize", "vect-cost-model=dynamic")
#endif
#include "analysis/spectra/node.hpp"

constexpr Llr CERTAIN = 16383;  // clipping above the slack changes no choice
constexpr int MOST_TIES = 30, FEW = 64;

inline Llr lesser(Llr a, Llr b) { return b < a ? b : a; }
inline Llr magnitude(Llr a) { return a < 0 ? -a : a; }
inline Llr clipped(Llr a) { return a < -CERTAIN ? -CERTAIN : lesser(a, CERTAIN); }

struct Tally {
    long long work, count, stored, finished;
    long long excess;  // no word lies above the weight by less than this
};

class Search {
public:
    Search(int levels, const Role* roles, const Bits* of_u, int words, const Llr* costs, int weight)
        : checks(levels, roles, of_u, words),
          length(1 << levels),
          x_words((length + 63) / 64),
          llr_table((levels + 1) * length),
          x(x_words),
          syndrome(words),
          slots(length),
          path(length) {
        for (int j = 0; j < length; j++) llrs(levels, 0)[j] = costs[j];
        enter(levels, 0, weight);
    }

    // Goes on until the work reaches `until`, or a word finds no room. With no `store`, it only counts.
    void run(long long until, Bits* store, long long room, Tally& tally) {
        while (depth && work < until) {
            Node& node = path[depth - 1];
            const Node::Step step = node.next(work, excess);
            if (step == Node::EXHAUSTED && --depth) lift(path[depth - 1]);
            if (step != Node::FOUND) continue;
            const int end = node.start + (1 << node.level);
            if (end < length) {
                lay(node);
                const int level = lowest_bit(end);
                variable_node(level, end);
                enter(level, end, node.slack);
            } else if (node.slack || !store) {
                tally.count += node.slack ? 0 : 1LL << node.idle;
                node.skip_variants();
            } else {
                tally.count++;
                if (tally.stored == room) break;
                lay(node);
                for (int w = 0; w < x_words; w++) store[tally.stored * x_words + w] = x[w];
                tally.stored++;
                lift(node);
            }
        }
        tally.work = work, tally.finished = !depth, tally.excess = excess;
    }

private:
    const Checks checks;
    const int length, x_words;
    Array<Llr> llr_table;
    Array<Bits> x, syndrome;
    Array<Slot> slots;
    Array<Node> path;
    int depth = 0, excess = CERTAIN;
    long long work = 0;

    Llr* llrs(int level, int start) const { return &llr_table[level * length + start]; }

    void check_node(int level, int start) {
        const int size = 1 << level;
        const Llr* __restrict in = llrs(level + 1, start);
        Llr* __restrict out = llrs(level, start);
        for (int j = 0; j < size; j++) {
            const Llr least = lesser(magnitude(in[j]), magnitude(in[j + size]));
            out[j] = (in[j] ^ in[j + size]) < 0 ? -least : least;
        }
        work += 20 + size / 8;
    }

    void variable_node(int level, int start) {
        const int size = 1 << level, left = start - size;
        const Llr* __restrict in = llrs(level + 1, left);
        Llr* __restrict out = llrs(level, start);
        for (int j = 0; j < size; j++) out[j] = clipped(in[j + size] + in[j]);
        for (int first = 0; first < size; first += 64)
            for (Bits bits = x[(left + first) / 64] >> left % 64 & low_bits(size); bits; bits &= bits - 1) {
                const int j = first + lowest_bit(bits);
                out[j] = clipped(in[j + size] - in[j]);
            }
        work += 30 + size / 8;
    }

    static Bits low_bits(int count) { return count < 64 ? (1ULL << count) - 1 : ~0ULL; }

    // Goes down to the left until a node is simple enough to list its words, and puts that on the path.
    void enter(int level, int start, int slack) {
        while (!opened(path[depth], level, start, slack)) check_node(--level, start);
        depth++;
    }

    bool opened(Node& node, int level, int start, Llr slack) {
        const int size = 1 << level, frozen = checks.frozen(level, start);
        const int bound = frozen + checks.checked(level, start);
        const Llr* __restrict in = llrs(level, start);
        node.begin(level, start, slack, &slots[0]);
        if (frozen == size) {
            for (int j = 0; j < size; j++) node.slack += lesser(in[j], 0);
            if (node.slack < 0) note_excess(-node.slack), node.fresh = false;
            work += 20 + size / 8;
            return true;
        }
        if (bound > 64 || size > 1 << 14) return false;
        Llr ties = 0, flips = 0, cheapest = CERTAIN, beyond = CERTAIN;
        for (int j = 0; j < size; j++) {
            const Llr cost = magnitude(in[j]);
            ties += cost == 0, flips += cost <= slack;
            cheapest = lesser(cheapest, cost | (-(cost == 0) & CERTAIN));
            beyond = lesser(beyond, cost | (-(cost <= slack) & CERTAIN));
        }
        work += 30 + size / 4;
        if (ties > MOST_TIES || (bound > 1 && !few_subsets(flips - ties, slack / cheapest))) return false;
        note_excess(beyond - slack);
        const Bits* columns = checks.local(level) + start;
        for (int first = 0; first < size; first += 16) {
            Llr least = size < 16 ? 0 : CERTAIN;
            if (size >= 16)
                for (int j = 0; j < 16; j++) least = lesser(least, in[first + j]);
            if (least > slack) continue;
            for (int j = first; j < first + 16 && j < size; j++)
                if (in[j] <= slack) node.note(start + j, in[j], columns[j]);
            work += 20;
        }
        node.finish_noting(checks.own(level, start, &syndrome[0]));
        work += size / 8 + flips * (4 + 2 * node.rank);
        return true;
    }

    static bool few_subsets(int flips, int most_at_once) {
        return most_at_once <= 1 ? flips <= FEW : flips <= 4;
    }

    void note_excess(int amount) { excess = amount < excess ? amount : excess; }

    void toggle(const Node& node) {
        node.each_bit([&](int j) {
            x[j / 64] ^= 1ULL << j % 64;
            const Bits* column = checks.of_x(node.level, j);
            for (int w = 0; w < checks.words; w++) syndrome[w] ^= column[w];
            work += 3 + checks.words;
        });
    }

    // Adds the right child that ends at `end` to its sibling.
    void fold(int level, int end) {
        const int size = 1 << level, right = end - size, left = right - size;
        if (size < 64) x[left / 64] ^= (x[left / 64] >> right % 64 & low_bits(size)) << left % 64;
        for (int w = 0; w < size / 64; w++) x[left / 64 + w] ^= x[right / 64 + w];
        work += 4 + size / 128;
    }

    void lay(const Node& node) {
        const int end = node.start + (1 << node.level);
        toggle(node);
        for (int level = node.level; level < lowest_bit(end); level++) fold(level, end);
    }

    void lift(const Node& node) {
        const int end = node.start + (1 << node.level);
        for (int level = lowest_bit(end) - 1; level >= node.level; level--) fold(level, end);
        toggle(node);
    }
};

void* operator new(decltype(sizeof 0), Search* place) { return place; }

EXPORTED Search* begin_search(int levels, const Role* roles, const Bits* of_u, int words, const Llr* costs,
                              int weight) {
    return new ((Search*)__builtin_malloc(sizeof(Search))) Search(levels, roles, of_u, words, costs, weight);
}

EXPORTED void run_search(Search* search, long long until, Bits* store, long long room, Tally* tally) {
    search->run(until, store, room, *tally);
}

EXPORTED void end_search(Search* search) {
    search->~Search();
    __builtin_free(search);
}
