// The words of one node that meet its checks and add at most `slack` to the weight, one after another.
//
// Each is the hard decision with some bits flipped. Flips that cost something are tried as subsets; those
// that cost nothing (ties) are solved for by elimination.
#pragma once

#include "analysis/spectra/checks.hpp"

using Llr = short;

// A sum of columns: what is left of its syndrome, and the ties that were flipped to take the rest away.
struct Sum {
    Bits syndrome, ties;
};

// A node of n bits owns n of these, from its `start` on. Each field is a list of its own.
struct Slot {
    Sum flip, pivot;
    Bits idle_ties;  // flipping these together changes no check
    int flip_at, cost, tie_at, one_at, chosen;
};

struct Node {
    int level, start, slack;
    Slot* slots;
    int ones, ties, flips, rank, idle, depth;
    Sum sum;
    Bits variant;  // which of the sums of idle_ties, in Gray's order
    bool fresh;

    void begin(int at_level, int at_start, int with_slack, Slot* all) {
        *this = {at_level, at_start, with_slack, all + at_start, 0, 0, 0, 0, 0, 0, {}, 0, true};
    }

    // Notes a bit whose LLR is at most the slack.
    void note(int j, int llr, Bits column) {
        if (llr < 0) slots[ones++].one_at = j, sum.syndrome ^= column;
        if (llr == 0) {
            const Sum rest = reduced({column, 1ULL << ties});
            slots[ties++].tie_at = j;
            if (rest.syndrome)
                slots[rank++].pivot = rest;
            else
                slots[idle++].idle_ties = rest.ties;
        } else if (-llr <= slack) {
            Slot& slot = slots[flips++];
            slot.flip = {column, 0}, slot.flip_at = j, slot.cost = llr < 0 ? -llr : llr;
        }
    }

    void finish_noting(Bits syndrome) {
        sum = reduced({sum.syndrome ^ syndrome, 0});
        for (int k = 0; k < flips; k++) slots[k].flip = reduced(slots[k].flip);
    }

    enum Step { FOUND, SEARCHING, EXHAUSTED };

    // `excess` falls to the least by which a subset that was left out passes the slack.
    Step next(long long& work, int& excess) {
        if (fresh) {
            fresh = false;
            if (!sum.syndrome) return FOUND;
        } else if (!sum.syndrome && variant + 1 < 1ULL << idle) {
            sum.ties ^= slots[lowest_bit(++variant)].idle_ties;
            return FOUND;
        }
        variant = 0;  // sum.ties keeps some idle ties, which only changes the order of later variants
        int k = depth ? slots[depth - 1].chosen + 1 : 0;
        for (;; k++, work += 2) {
            if (k == flips) {
                if (!depth) return EXHAUSTED;
                k = slots[--depth].chosen;
                add(k), slack += slots[k].cost;
            } else if (slots[k].cost > slack) {
                excess = slots[k].cost - slack < excess ? slots[k].cost - slack : excess;
            } else {
                slots[depth++].chosen = k;
                add(k), slack -= slots[k].cost, work += 8;
                return sum.syndrome ? SEARCHING : FOUND;
            }
        }
    }

    void skip_variants() { variant = (1ULL << idle) - 1; }

    // Calls `visit` with positions whose sum, modulo 2, is the present word.
    template <class Visit>
    void each_bit(Visit visit) const {
        for (int k = 0; k < ones; k++) visit(slots[k].one_at);
        for (int k = 0; k < depth; k++) visit(slots[slots[k].chosen].flip_at);
        for (Bits rest = sum.ties; rest; rest &= rest - 1) visit(slots[lowest_bit(rest)].tie_at);
    }

private:
    void add(int k) { sum.syndrome ^= slots[k].flip.syndrome, sum.ties ^= slots[k].flip.ties; }

    Sum reduced(Sum rest) const {
        for (int k = 0; k < rank; k++) {
            const Sum pivot = slots[k].pivot;
            const Bits hit = -Bits((rest.syndrome & pivot.syndrome & -pivot.syndrome) != 0);
            rest.syndrome ^= pivot.syndrome & hit, rest.ties ^= pivot.ties & hit;
        }
        return rest;
    }
};
