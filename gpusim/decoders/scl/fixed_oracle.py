"""Fixed-point list decoding, as docs/fixed-point.md states it."""

import numpy as np

from gpusim.codes.polar.block import Block, transform
from gpusim.decoders.fixed_point import FixedPoint
from gpusim.decoders.nodes import Rules
from gpusim.decoders.sc.oracle import decode_sc
from gpusim.decoders.scl.oracle import Paths, Walk, best_codewords, of_parents
from gpusim.support.arrays import BitArray

LARGEST_NODE, REBASED_NODE = 32, 64
EXTRA_METRIC_BITS = 4


class _FixedWalk(Walk):
    def __init__(self, block: Block, frames: int, size: int, rules: Rules, limit: int) -> None:
        super().__init__(block, frames, size, rules)
        self._limit, self._carry = limit, self._carry.repeat(size, axis=1)

    def _costlier(self, paths: Paths, flips: BitArray, cost: np.ndarray) -> Paths:
        return Paths(paths.codewords ^ flips, np.minimum(paths.metrics + cost, self._limit), paths.parents)

    def _survivors(self, kept: Paths, flipped: Paths) -> Paths:
        both = [np.concatenate(pair, axis=1) for pair in zip(kept, flipped, strict=True)]
        best = np.argsort(both[1], axis=1, kind="stable")[:, : self._size]
        in_order = of_parents(best, np.argsort(best % self._size * 2 + best // self._size, axis=1))
        return Paths(*(of_parents(each, in_order) for each in both))

    def _repetition(self, paths: Paths, llr: np.ndarray) -> Paths:
        zeros, ones = np.maximum(-llr, 0).sum(axis=-1), np.maximum(llr, 0).sum(axis=-1)
        likelier = (ones < zeros).view(np.uint8)[..., None]
        return self._survivors(
            self._costlier(paths, likelier, np.minimum(zeros, ones)),
            self._costlier(paths, likelier ^ 1, np.maximum(zeros, ones)),
        )

    def _word(self, paths: Paths, llr: np.ndarray, checked: int) -> Paths:
        """All positions are unfrozen, but for the first if `checked`."""
        size, hard = llr.shape[-1], (llr < 0).view(np.uint8)
        weakest = np.eye(size, dtype=np.uint8)[np.argsort(np.abs(llr), axis=-1, kind="stable")]
        mending = weakest[:, :, 0] * checked
        mended = mending & np.bitwise_xor.reduce(hard, axis=-1, keepdims=True)
        paths = self._costlier(paths, hard ^ mended, (mended * np.abs(llr)).sum(axis=-1))
        for turn in range(min(size - checked, self._size - 1)):
            flips, own = (
                of_parents(each, paths.parents) for each in (weakest[:, :, checked + turn] | mending, llr)
            )
            cost = (flips * np.where(paths.codewords, -own, own)).sum(axis=-1)
            paths = self._survivors(paths, self._costlier(paths, flips, cost))
        return paths

    def _whole(self, llr: np.ndarray, metrics: np.ndarray, start: int, frozen: int) -> Paths:
        """A node whose first `frozen` positions are frozen, and no others."""
        size = llr.shape[-1]
        known = np.zeros(llr.shape, np.uint8)
        known[..., : min(frozen, self._carry.shape[-1])] = self._carry[..., :frozen]
        offset = transform(known)
        llr = np.where(offset, -llr, llr)
        paths = Paths(np.zeros_like(known), metrics, np.broadcast_to(np.arange(self._size), metrics.shape))
        if frozen == size - 1:
            paths = self._repetition(paths, llr)
        elif frozen < size:
            paths = self._word(paths, llr, frozen)
        elif self._unfrozen[:start].any():
            paths = self._costlier(paths, paths.codewords, np.maximum(-llr, 0).sum(axis=-1))
        paths = paths._replace(codewords=paths.codewords ^ of_parents(offset, paths.parents))
        self._take_in(transform(paths.codewords), paths.parents, start)
        return paths

    def node(self, llr: np.ndarray, metrics: np.ndarray, start: int) -> Paths:
        size = llr.shape[-1]
        unfrozen = self._unfrozen[start : start + size]
        frozen = size - int(unfrozen.sum())
        simple = frozen >= size - 1 or (frozen <= 1 and size >= 4)
        if size <= LARGEST_NODE and simple and unfrozen[frozen:].all():
            return self._whole(llr, metrics, start, frozen)
        paths = self._split(llr, metrics, start)
        if size == REBASED_NODE:
            return paths._replace(metrics=paths.metrics - paths.metrics.min(axis=1, keepdims=True))
        return paths


def decode_fixed_list(block: Block, llr: np.ndarray, size: int, rules: Rules, fixed: FixedPoint) -> BitArray:
    """As `decode_list`, from quantised LLRs."""
    if size == 1 and not block.pre_transform:
        return decode_sc(llr, block.unfrozen, rules)
    limit = 2 ** (fixed.internal_bits + EXTRA_METRIC_BITS) - 1
    metrics = np.tile(np.where(np.arange(size), limit, 0), (len(llr), 1))
    walk = _FixedWalk(block, len(llr), size, rules, limit)
    return best_codewords(block, walk.node(llr[:, None].repeat(size, axis=1), metrics, 0))
