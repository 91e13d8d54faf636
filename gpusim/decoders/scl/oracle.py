"""List decoding (Tal and Vardy, 2015) in LLRs, forking at every unfrozen leaf."""

from typing import NamedTuple

import numpy as np

from gpusim.codes.polar.block import Block
from gpusim.decoders.nodes import Rules
from gpusim.support.arrays import BitArray, FloatArray, IntArray


class Paths(NamedTuple):
    """The paths that leave a node; each array starts with the axes (frames, paths)."""

    codewords: BitArray
    metrics: FloatArray
    parents: IntArray
    """Which of the entering paths each one continues."""


def of_parents(values: np.ndarray, parents: IntArray) -> np.ndarray:
    return values[np.arange(len(values))[:, None], parents]


class Walk:
    """`_carry` is, for each path, what its earlier bits add to the coming bits of u under a pre-transform."""

    def __init__(self, block: Block, frames: int, size: int, rules: Rules) -> None:
        self._unfrozen, self._size, self._rules = block.unfrozen, size, rules
        self._taps = (
            block.pre_transform.taps if block.pre_transform else np.zeros((block.length, 0), np.uint8)
        )
        self._carry = np.zeros((frames, 1, self._taps.shape[1] + 1), np.uint8)

    def _fork(self, llr: FloatArray, metrics: FloatArray) -> Paths:
        # The likelier bit comes first, so that it wins where rounding makes the two metrics equal.
        penalty = self._rules.penalty
        candidates = np.hstack([metrics + penalty(np.abs(llr)), metrics + penalty(-np.abs(llr))])
        bits = np.hstack([llr < 0, llr >= 0]).view(np.uint8)
        kept = np.argsort(candidates, axis=1, kind="stable")[:, : self._size]
        return Paths(of_parents(bits, kept)[..., None], of_parents(candidates, kept), kept % metrics.shape[1])

    def _leaf(self, llr: FloatArray, metrics: FloatArray, index: int) -> Paths:
        if self._unfrozen[index]:
            paths = self._fork(llr, metrics)
        else:
            cost = self._rules.penalty(np.where(self._carry[..., 0], -llr, llr))
            parents = np.broadcast_to(np.arange(metrics.shape[1]), metrics.shape)
            paths = Paths(self._carry[..., :1], metrics + cost, parents)
        self._take_in(paths.codewords, paths.parents, index)
        return paths

    def _take_in(self, u: BitArray, parents: IntArray, start: int) -> None:
        self._carry = of_parents(self._carry, parents)
        for i in range(u.shape[-1]):
            carry, self._carry = self._carry, np.zeros_like(self._carry)
            self._carry[..., :-1] = (
                carry[..., 1:] ^ (u[..., i, None] ^ carry[..., :1]) & self._taps[start + i]
            )

    def node(self, llr: FloatArray, metrics: FloatArray, start: int) -> Paths:
        if llr.shape[-1] == 1:
            return self._leaf(llr[..., 0], metrics - metrics.min(axis=1, keepdims=True), start)
        return self._split(llr, metrics, start)

    def _split(self, llr: FloatArray, metrics: FloatArray, start: int) -> Paths:
        half = llr.shape[-1] // 2
        left = self.node(self._rules.check_node(llr[..., :half], llr[..., half:]), metrics, start)
        llr = of_parents(llr, left.parents)
        child = self._rules.variable_node(llr[..., :half], llr[..., half:], left.codewords)
        right = self.node(child, left.metrics, start + half)
        codewords = np.concatenate(
            [of_parents(left.codewords, right.parents) ^ right.codewords, right.codewords], -1
        )
        return Paths(codewords, right.metrics, of_parents(left.parents, right.parents))


def best_codewords(block: Block, paths: Paths) -> BitArray:
    """Of the best path that passes the CRC, or else of the best; of equal ones the earliest."""
    best = np.lexsort((paths.metrics, ~block.read(paths.codewords)[1]))[:, 0]
    return paths.codewords[np.arange(len(best)), best]


def decode_list(block: Block, llr: FloatArray, size: int, rules: Rules) -> BitArray:
    """Codewords (frames, N) from LLRs (frames, N)."""
    return best_codewords(
        block, Walk(block, len(llr), size, rules).node(llr[:, None], np.zeros((len(llr), 1)), 0)
    )
