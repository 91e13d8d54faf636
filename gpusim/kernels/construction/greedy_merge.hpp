// Tal and Vardy's greedy merges, on a linked list of output pairs in order of falling crossover probability.
// Each step removes the pair that changes the capacity least: degrading joins it with the next, and upgrading
// splits it between its neighbours.
#pragma once

#include "construction/basics.hpp"

struct Pair {
    double weight, crossover;
};

inline double entropy(double p) { return p > 0 ? -p * __builtin_log(p) - (1 - p) * __builtin_log1p(-p) : 0; }

// The place of the least cost, the first of equals, kept up to date in a tournament.
class Cheapest {
public:
    template <class Cost>
    Cheapest(int count, Cost cost) : leaves(leaves_for(count)), entries(2 * leaves) {
        for (int at = 0; at < leaves; at++)
            entries[leaves + at] = {at < count ? cost(at) : INFINITE_VALUE, at};
        for (int node = leaves - 1; node; node--) replay(node);
    }
    int place() const { return entries[1].place; }
    void set(int at, double cost) {
        entries[leaves + at].cost = cost;
        for (int node = (leaves + at) / 2; node; node /= 2) replay(node);
    }

private:
    struct Entry {
        double cost;
        int place;
    };
    void replay(int node) {
        entries[node] = entries[2 * node + (entries[2 * node + 1].cost < entries[2 * node].cost)];
    }
    static int leaves_for(int count) { return count <= 2 ? 2 : 2 * leaves_for((count + 1) / 2); }
    int leaves;
    Array<Entry> entries;
};

template <bool UPGRADE>
void merge(Array<Pair>& pairs, int most) {
    const int count = pairs.size();
    if (count <= most) return;
    Array<int> before(count), after(count);
    Array<double> doubt(count), joined_doubt(count);
    for (int at = 0; at < count; at++)
        before[at] = at - 1, after[at] = at + 1, doubt[at] = entropy(pairs[at].crossover);

    const auto share_of_worse = [&](int at) {
        const double worse = pairs[before[at]].crossover, better = pairs[after[at]].crossover;
        return clamped((pairs[at].crossover - better) / greatest(worse - better, 1e-300), 0.0, 1.0);
    };
    const auto joined = [&](int at) {
        const Pair a = pairs[at], b = pairs[after[at]];
        return Pair{a.weight + b.weight,
                    (a.weight * a.crossover + b.weight * b.crossover) / (a.weight + b.weight)};
    };
    const auto cost = [&](int at) -> double {
        const int last = before[at], next = after[at];
        if (next == count || (UPGRADE && last < 0)) return INFINITE_VALUE;
        if (UPGRADE) {
            const double share = share_of_worse(at);
            return pairs[at].weight * (doubt[at] - share * doubt[last] - (1 - share) * doubt[next]);
        }
        const Pair both = joined(at);
        joined_doubt[at] = entropy(both.crossover);
        return both.weight * joined_doubt[at] - pairs[at].weight * doubt[at] -
               pairs[next].weight * doubt[next];
    };

    Cheapest cheapest(count, cost);
    for (int left = count; left > most; left--) {
        const int at = cheapest.place(), last = before[at], next = after[at];
        if (UPGRADE) {
            const double moved = pairs[at].weight * share_of_worse(at);
            pairs[last].weight += moved;
            pairs[next].weight += pairs[at].weight - moved;
        } else {
            pairs[next] = joined(at);
            doubt[next] = joined_doubt[at];
        }
        pairs[at].weight = 0;
        before[next] = last;
        if (last >= 0) after[last] = next, cheapest.set(last, cost(last));
        cheapest.set(at, INFINITE_VALUE);
        cheapest.set(next, cost(next));
    }
    pairs.drop_weightless();
}
