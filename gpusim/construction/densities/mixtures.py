"""A symmetric channel as a mixture of binary symmetric ones, and Tal and Vardy's two ways to shrink it.

A batch has the shape (channels, 2, pairs): the probability of each conjugate pair of outputs, then its
crossover probability, falling from 1/2. Unused pairs come last, with no probability.
kernels/construction/tal_vardy.cpp does the same in C++.
"""

import numpy as np
from scipy import special

from gpusim.support.arrays import FloatArray, IntArray

_ONE = np.float64(1).view(np.int64)


def entropy(crossover: FloatArray) -> FloatArray:
    return special.entr(crossover) - (1 - crossover) * np.log1p(-crossover)


def _transformed(
    first: FloatArray, second: FloatArray | None, variable: bool
) -> tuple[FloatArray, FloatArray]:
    """The probability, and the probability of error, of each output pair of the child channel."""
    weight, crossover = first[:, first[0] > 0]
    if second is None:
        i, j = np.triu_indices(weight.size)
        both, p, q = weight[i] * weight[j] * np.where(i == j, 1, 2), crossover[i], crossover[j]
    else:
        both = np.outer(weight, second[0]).ravel()
        p, q = (pick.outer(crossover, second[1]).ravel() for pick in (np.maximum, np.minimum))
    differ = p * (1 - q) + q * (1 - p)
    if not variable:
        return both, both * differ
    return np.append(both * (1 - differ), both * differ), np.append(both * (p * q), both * (q * (1 - p)))


def _bins(weight: FloatArray, error: FloatArray, scale: float, shift: int) -> IntArray:
    """Rises with the LLR: evenly up to `scale`, then geometrically. A float's bits stand in for its logarithm."""
    with np.errstate(divide="ignore", over="ignore"):
        ratio = np.maximum((weight - error) / error, 1)
    size = (ratio.view(np.int64) - _ONE) * 2.0**-52 + scale
    return (size.view(np.int64) - np.float64(scale).view(np.int64)) >> shift


def split_to(crossovers: FloatArray, weight: FloatArray, error: FloatArray) -> FloatArray:
    """Upgrades: bin k's probability goes to crossovers k and k + 1, between which it lies."""
    worse, better = crossovers[:-1], crossovers[1:]
    gap = worse - better
    stays = np.clip(np.divide(error - weight * better, gap, out=weight.copy(), where=gap > 0), 0, weight)
    return np.append(stays, 0) + np.append(0, weight - stays)


def _gathered(
    first: FloatArray, second: FloatArray | None, variable: bool, upgrade: bool, pairs: int
) -> FloatArray:
    """The child, with outputs of nearly equal LLR joined first: a degradation or an upgrade in itself."""
    weight, error = _transformed(first, second, variable)
    weight, error = weight[weight > 0], error[weight > 0]
    a, b = (1 - 2 * float(each[0] @ each[1]) for each in (first, first if second is None else second))
    scale = max(4 * (max(a, b) if variable else a * b), 2.0**-20)
    bins = _bins(weight, error, scale, 52 - max(5, (pairs - 1).bit_length()))
    total: np.ndarray = np.bincount(bins, weight)
    used = total > 0
    wrong: np.ndarray = np.bincount(bins, error)[used]
    total = total[used]
    if not upgrade:
        return np.array([total, wrong / total])
    worst = np.zeros(used.size)
    np.maximum.at(worst, bins, error / weight)
    crossovers = np.append(worst[used], (error / weight).min())
    split = np.array([split_to(crossovers, total, wrong), crossovers])
    return split[:, split[0] > 0]


def merged(channels: list[FloatArray], upgrade: bool, pairs: int) -> FloatArray:
    """Greedily removes the pair that changes the capacity least, in all channels at once, until `pairs` are left.

    Degrading joins a pair with the next; upgrading splits it between its neighbours.
    """
    sizes = np.array([channel.shape[1] for channel in channels])
    width = max(sizes.max(), pairs) + 2  # a spare column at each end
    weight, crossover = np.zeros((2, len(channels), width))
    for place, channel in enumerate(channels):
        weight[place, 1 : sizes[place] + 1], crossover[place, 1 : sizes[place] + 1] = channel
    doubt, ends = entropy(crossover), sizes.copy()
    before = np.tile(np.maximum(np.arange(width) - 1, 0), (len(channels), 1))
    after = np.tile(np.minimum(np.arange(width) + 1, width - 1), (len(channels), 1))

    def share_of_worse(row: IntArray, at: IntArray) -> FloatArray:
        worse, better = crossover[row, before[row, at]], crossover[row, after[row, at]]
        return np.clip((crossover[row, at] - better) / np.maximum(worse - better, 1e-300), 0, 1)

    def joined(row: IntArray, at: IntArray) -> tuple[FloatArray, FloatArray]:
        first, second = weight[row, at], weight[row, after[row, at]]
        error = first * crossover[row, at] + second * crossover[row, after[row, at]]
        return first + second, error / np.maximum(first + second, 5e-324)

    def cost(row: IntArray, at: IntArray) -> FloatArray:
        last, next_ = before[row, at], after[row, at]
        if upgrade:
            share = share_of_worse(row, at)
            change = weight[row, at] * (
                doubt[row, at] - share * doubt[row, last] - (1 - share) * doubt[row, next_]
            )
        else:
            total, mean = joined(row, at)
            change = (
                total * entropy(mean)
                - weight[row, at] * doubt[row, at]
                - weight[row, next_] * doubt[row, next_]
            )
        return np.where(((last if upgrade else at) > 0) & (next_ <= ends[row]), change, np.inf)

    costs = cost(*np.indices(weight.shape))
    while (row := np.flatnonzero(sizes > pairs)).size:
        at = costs.argmin(axis=1)[row]
        last, next_ = before[row, at], after[row, at]
        if upgrade:
            moved = weight[row, at] * share_of_worse(row, at)
            weight[row, last] += moved
            weight[row, next_] += weight[row, at] - moved
        else:
            weight[row, next_], crossover[row, next_] = joined(row, at)
            doubt[row, next_] = entropy(crossover[row, next_])
        after[row, last], before[row, next_] = next_, last
        weight[row, at], costs[row, at] = 0, np.inf
        rows, neighbours = np.append(row, row), np.append(last, next_)
        costs[rows, neighbours] = cost(rows, neighbours)
        sizes[row] -= 1
    kept = np.argsort(weight == 0, axis=1, kind="stable")[:, :pairs]
    weight, crossover = (np.take_along_axis(values, kept, axis=1) for values in (weight, crossover))
    return np.stack([weight / weight.sum(axis=1, keepdims=True), crossover * (weight > 0)], axis=1)


def children(first: FloatArray, second: FloatArray, variable: bool, upgrade: bool) -> FloatArray:
    pairs, others = first.shape[2], [None] * len(first) if first is second else list(second)
    gathered = [_gathered(a, b, variable, upgrade, pairs) for a, b in zip(first, others, strict=True)]
    return merged(gathered, upgrade, pairs)
