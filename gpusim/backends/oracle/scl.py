"""List decoding (Tal and Vardy, 2015) in LLRs, forking at every unfrozen leaf."""

from typing import NamedTuple

import numpy as np

from gpusim.backends.oracle.nodes import Rules, variable_node
from gpusim.support.arrays import BitArray, BoolArray, FloatArray, IntArray


class Paths(NamedTuple):
    """The paths that leave a node; each array starts with the axes (frames, paths)."""

    codewords: BitArray
    metrics: FloatArray
    parents: IntArray
    """Which of the entering paths each one continues."""


def _of(values: np.ndarray, parents: IntArray) -> np.ndarray:
    return values[np.arange(len(values))[:, None], parents]


def _leaf(llr: FloatArray, metrics: FloatArray, unfrozen: bool, size: int, rules: Rules) -> Paths:
    count = metrics.shape[1]
    if not unfrozen:
        parents = np.broadcast_to(np.arange(count), metrics.shape)
        return Paths(np.zeros((*metrics.shape, 1), np.uint8), metrics + rules.penalty(llr), parents)
    # The likelier bit comes first, so that it wins where rounding makes the two metrics equal.
    candidates = np.hstack([metrics + rules.penalty(np.abs(llr)), metrics + rules.penalty(-np.abs(llr))])
    bits = np.hstack([llr < 0, llr >= 0]).view(np.uint8)
    kept = np.argsort(candidates, axis=1, kind="stable")[:, :size]
    return Paths(_of(bits, kept)[..., None], _of(candidates, kept), kept % count)


def _node(llr: FloatArray, metrics: FloatArray, unfrozen: BoolArray, size: int, rules: Rules) -> Paths:
    if unfrozen.size == 1:
        return _leaf(llr[..., 0], metrics - metrics.min(axis=1, keepdims=True), unfrozen[0], size, rules)
    half = unfrozen.size // 2
    left = _node(rules.check_node(llr[..., :half], llr[..., half:]), metrics, unfrozen[:half], size, rules)
    llr = _of(llr, left.parents)
    child = variable_node(llr[..., :half], llr[..., half:], left.codewords)
    right = _node(child, left.metrics, unfrozen[half:], size, rules)
    codewords = np.concatenate([_of(left.codewords, right.parents) ^ right.codewords, right.codewords], -1)
    return Paths(codewords, right.metrics, _of(left.parents, right.parents))


def decode_list(llr: FloatArray, unfrozen: BoolArray, size: int, rules: Rules) -> Paths:
    """The final list of each frame, from LLRs (frames, N)."""
    return _node(llr[:, None], np.zeros((len(llr), 1)), unfrozen, size, rules)
