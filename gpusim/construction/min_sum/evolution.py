"""Each index's error probability under min-sum SC, given that all earlier bits are right.

A lattice's error doubles at each variable node below it, and falls with the square of the step. So a node of n
positions gets steps in proportion to sqrt(n): each level then adds the same error, and costs the same time.
"""

import ctypes
import math
from collections.abc import Callable, Sequence

import numpy as np

from gpusim.construction.densities import tree
from gpusim.construction.min_sum import density
from gpusim.construction.min_sum.density import Density
from gpusim.construction.min_sum.inputs import Position, densities_of
from gpusim.support import checks, progress
from gpusim.support.arrays import BoolArray, FloatArray, IntArray

BINS = 64
RESOLVED = 1e-40
"""Where no index below a node can reach this, Chernoff's bound stands for their error probabilities."""
_USELESS = 0.02
_COMPILED_SIZE = 2**12
_TINY = 1e-300
_MARGIN = 1e-3
_NODES = density.check_node, density.variable_node
Rule = Callable[[FloatArray, FloatArray], FloatArray]


class _Settings(ctypes.Structure):
    _fields_ = [
        (name, ctypes.c_double)
        for name in ("bins", "most_bins", "tolerance", "useless", "negligible", "floor")
    ]


def checked_bins(key: str, value: object) -> int:
    return checks.whole_number(key, value, 32, 512)


def _butterfly(values: FloatArray, check: Rule, variable: Rule) -> FloatArray:
    for level in range(values.size.bit_length() - 1):
        a, b = values.reshape(1 << level, 2, -1).swapaxes(0, 1)
        values = np.stack([check(a, b), variable(a, b)], axis=1).ravel()
    return values


class _Evolution:
    def __init__(self, wanted: BoolArray, bins: int, negligible: float, library: ctypes.CDLL | None) -> None:
        self.settings = _Settings(bins, 64 * bins, 0.1 / bins**2, _USELESS, negligible, RESOLVED)
        self.wanted, self.library, self.scores = wanted, library, np.zeros(wanted.size)

    def evolve(self, densities: list[Density], kinds: IntArray, start: int) -> None:
        wanted, scores = self.wanted[start : start + kinds.size], self.scores[start : start + kinds.size]
        if self.library and kinds.size <= _COMPILED_SIZE:
            masses, own = np.concatenate([each.masses for each in densities]), kinds.astype(np.int32)
            shapes = np.array([(each.half, each.sure, each.scale) for each in densities], float)
            node = tree.address(masses), tree.address(shapes), len(densities), tree.address(own), own.size
            self.library.evolve(
                *node, tree.address(wanted), ctypes.byref(self.settings), tree.address(scores)
            )
        elif (settled := self._closed_form(densities, kinds, wanted)) is not None:
            scores[:] = settled
        elif kinds.size > 2:
            self._split(densities, kinds, start)
        else:
            a, b = (densities[kind] for kind in kinds)
            leaves = (node(a, b, max(a.half, b.half, 1)) for node in _NODES)
            errors = np.maximum([leaf.error for leaf in leaves], _TINY)
            scores[:] = np.log(np.maximum(1 - 2 * errors, _TINY) / (2 * errors))
            self.settings.floor = max(self.settings.floor, self.settings.negligible * errors[wanted].max())

    def _closed_form(self, densities: list[Density], kinds: IntArray, wanted: BoolArray) -> FloatArray | None:
        bias = np.maximum([1 - 2 * each.error for each in densities], _TINY)
        if bias.max() * kinds.size < _USELESS:
            # 1 - 2 Pe multiplies at a check node. At a variable node it adds as for weak Gaussian channels.
            logs = _butterfly(np.log(bias)[kinds], np.add, lambda a, b: np.logaddexp(2 * a, 2 * b) / 2)
            return logs - np.log1p(-np.exp(logs))
        # A check node's output is no less than its lesser input, so E[e^(-t L)] at most adds there.
        t = density.tilt(densities)
        logs = np.log(np.clip([density.chernoff(each, t) for each in densities], _TINY, 1))
        logs = _butterfly(logs[kinds], lambda a, b: np.minimum(np.logaddexp(a, b), 0), np.add)
        return -logs - math.log(2) if logs[wanted].max() <= math.log(self.settings.floor) else None

    def _split(self, densities: list[Density], kinds: IntArray, start: int) -> None:
        half, settings = kinds.size // 2, self.settings
        numbers, child_kinds = np.unique(kinds[:half] * len(densities) + kinds[half:], return_inverse=True)
        pairs = [(densities[n // len(densities)], densities[n % len(densities)]) for n in numbers]
        bins = int(min(settings.bins * math.sqrt(half / len(pairs)), settings.most_bins))
        for first, node in zip((start, start + half), _NODES, strict=True):
            if self.wanted[first : first + half].any():
                children = [density.trimmed(node(a, b, bins), settings.tolerance / half) for a, b in pairs]
                self.evolve(children, child_kinds, first)
            if half >= _COMPILED_SIZE or not self.library:
                progress.report("Min-sum density evolution", (first + half) / self.wanted.size)


def error_scores(
    positions: Sequence[Position],
    kinds: IntArray,
    wanted: BoolArray | None = None,
    *,
    bins: int = BINS,
    negligible: float = 0.0,
    compiled: bool = True,
) -> FloatArray:
    """(N,): ln((1 - 2 Pe) / (2 Pe)) for each index, which resolves Pe near 0 and near 1/2. NaN if not wanted.

    Args:
        kinds: (N,), which of `positions` each position of x is.
        bins: steps to each side of 0, near the leaves. The error falls with its square.
        negligible: an index may get Chernoff's bound instead, if that is below this share of the largest Pe.
    """
    mask = np.ones(kinds.size, bool) if wanted is None else np.ascontiguousarray(wanted, bool)
    library = tree.compiled("min_sum/subtree.cpp") if compiled else None
    evolution = _Evolution(mask, bins, negligible, library)
    if mask.any():
        used, own = np.unique(kinds, return_inverse=True)
        evolution.evolve(densities_of([positions[kind] for kind in used], 64 * bins), own, 0)
    return np.where(mask, evolution.scores, np.nan)


def log_errors(scores: FloatArray) -> FloatArray:
    """ln Pe. An index that was not wanted has -infinity."""
    return -np.logaddexp(0, np.nan_to_num(scores, nan=np.inf)) - math.log(2)


def bounded(
    positions: Sequence[Position], kinds: IntArray, wanted: BoolArray | None = None, bins: int = BINS
) -> tuple[FloatArray, FloatArray]:
    """`error_scores`, and ln of an upper bound on each Pe.

    Half the bins give about four times the error. So the two results differ by about three times the finer one's
    error, and that difference is added to it. _MARGIN covers the tails that were trimmed.
    """
    scores = error_scores(positions, kinds, wanted, bins=bins)
    fine, coarse = log_errors(scores), log_errors(error_scores(positions, kinds, wanted, bins=bins // 2))
    with np.errstate(invalid="ignore"):  # an index that is not wanted
        gap = np.abs(np.nan_to_num(fine - coarse))
    # The gap is wide only where one of the two is Chernoff's bound.
    bounds = np.minimum(fine + np.minimum(gap, 1) + _MARGIN, -math.log(2))
    return scores, np.where(scores < math.log(_USELESS), -math.log(2), bounds)  # those may be estimates
