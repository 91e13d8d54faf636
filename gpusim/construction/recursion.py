"""Follows one number for each input down the code tree, where the inputs may differ."""

from collections.abc import Callable, Sequence

import numpy as np

from gpusim.construction.positions import Pairing
from gpusim.support.arrays import FloatArray

Rule = Callable[[FloatArray, FloatArray], FloatArray]


def paired(nodes: FloatArray, pairing: Pairing) -> tuple[FloatArray, FloatArray]:
    """The two inputs, of nodes (nodes, kinds, ...). They are one object if all are alike."""
    if nodes.shape[1] == 1:
        return nodes, nodes
    return nodes[:, pairing[0]], nodes[:, pairing[1]]


def leaves_below(roots: FloatArray, pairings: Sequence[Pairing], check: Rule, variable: Rule) -> FloatArray:
    """(roots, leaves, ...) in index order, from (roots, kinds, ...)."""
    level = roots
    for pairing in pairings:
        first, second = paired(level, pairing)
        level = np.stack([check(first, second), variable(first, second)], 1).reshape(-1, *first.shape[1:])
    return level.reshape(len(roots), -1, *roots.shape[2:])


def check_rule(of_equals: Callable[[FloatArray], FloatArray], of_unequals: Rule) -> Rule:
    """For a number that runs from -inf, a useless input, to inf, a perfect one.

    Both rules get finite numbers in one dimension, and `of_unequals` the smaller first.
    """

    def rule(first: FloatArray, second: FloatArray) -> FloatArray:
        if first is second and np.isfinite(first).all():
            return of_equals(first.ravel()).reshape(first.shape)
        worse, better = np.minimum(first, second), np.maximum(first, second)
        finite = np.isfinite(worse) & np.isfinite(better)
        equal, unequal = finite & (worse == better), finite & (worse < better)
        if equal.any():
            worse[equal] = of_equals(worse[equal])
        if unequal.any():
            worse[unequal] = of_unequals(worse[unequal], better[unequal])
        return worse

    return rule
