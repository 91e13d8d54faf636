"""List decoding (Tal and Vardy, 2015) in LLRs, forking at every unfrozen leaf."""

from typing import NamedTuple

import numpy as np

from gpusim.codes.polar.block import Block
from gpusim.decoders.nodes import Rules, variable_node
from gpusim.support.arrays import BitArray, FloatArray, IntArray


class Paths(NamedTuple):
    """The paths that leave a node; each array starts with the axes (frames, paths)."""

    codewords: BitArray
    metrics: FloatArray
    parents: IntArray
    """Which of the entering paths each one continues."""


def _of(values: np.ndarray, parents: IntArray) -> np.ndarray:
    return values[np.arange(len(values))[:, None], parents]


class _Walk:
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
        return Paths(_of(bits, kept)[..., None], _of(candidates, kept), kept % metrics.shape[1])

    def _leaf(self, llr: FloatArray, metrics: FloatArray, index: int) -> Paths:
        if self._unfrozen[index]:
            paths = self._fork(llr, metrics)
        else:
            cost = self._rules.penalty(np.where(self._carry[..., 0], -llr, llr))
            parents = np.broadcast_to(np.arange(metrics.shape[1]), metrics.shape)
            paths = Paths(self._carry[..., :1], metrics + cost, parents)
        carry = _of(self._carry, paths.parents)
        self._carry = np.zeros_like(carry)
        self._carry[..., :-1] = carry[..., 1:] ^ (paths.codewords ^ carry[..., :1]) & self._taps[index]
        return paths

    def node(self, llr: FloatArray, metrics: FloatArray, start: int) -> Paths:
        if llr.shape[-1] == 1:
            return self._leaf(llr[..., 0], metrics - metrics.min(axis=1, keepdims=True), start)
        half = llr.shape[-1] // 2
        left = self.node(self._rules.check_node(llr[..., :half], llr[..., half:]), metrics, start)
        llr = _of(llr, left.parents)
        child = variable_node(llr[..., :half], llr[..., half:], left.codewords)
        right = self.node(child, left.metrics, start + half)
        codewords = np.concatenate(
            [_of(left.codewords, right.parents) ^ right.codewords, right.codewords], -1
        )
        return Paths(codewords, right.metrics, _of(left.parents, right.parents))


def decode_list(block: Block, llr: FloatArray, size: int, rules: Rules) -> BitArray:
    """From LLRs (frames, N), the codeword of the best path that passes the CRC, or else of the best."""
    paths = _Walk(block, len(llr), size, rules).node(llr[:, None], np.zeros((len(llr), 1)), 0)
    best = np.lexsort((paths.metrics, ~block.read(paths.codewords)[1]))[:, 0]
    return paths.codewords[np.arange(len(llr)), best]
