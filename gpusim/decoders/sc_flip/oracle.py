"""SC-flip (Afisiadis, Balatsoukas-Stimming and Burg, 2014), and its dynamic form (Chandesris, Savin and Declercq,
2018), visiting every leaf."""

import numpy as np

from gpusim.codes.polar.block import Block
from gpusim.decoders.nodes import Rules
from gpusim.decoders.sc_flip.metric import Metric
from gpusim.support.arrays import BitArray, BoolArray, FloatArray, IntArray

Candidate = tuple[float, tuple[int, ...]]
"""A metric, and the positions to flip."""


def flipped_pass(
    block: Block, llr: FloatArray, flips: BoolArray, rules: Rules
) -> tuple[BitArray, FloatArray]:
    """SC that inverts its decisions where `flips` says: the codewords, and the leaves' LLRs. All are (frames, N)."""
    taps = block.pre_transform.taps if block.pre_transform else np.zeros((block.length, 0), np.uint8)
    of_earlier, leaves = np.zeros((len(llr), block.length + taps.shape[1]), np.uint8), np.zeros_like(llr)

    def visit(first: int, own: FloatArray) -> BitArray:
        if own.shape[1] > 1:
            a, b = np.hsplit(own, 2)
            left = visit(first, rules.check_node(a, b))
            right = visit(first + a.shape[1], rules.variable_node(a, b, left))
            return np.hstack([left ^ right, right])
        leaves[:, first], known = own[:, 0], of_earlier[:, first, None]
        if not block.unfrozen[first]:
            return known
        u = ((own < 0) ^ flips[:, first, None]).view(np.uint8)
        of_earlier[:, first + 1 : first + 1 + taps.shape[1]] ^= (u ^ known) & taps[first]
        return u

    return visit(0, llr), leaves


def _extended(tried: Candidate, leaves: FloatArray, unfrozen: BoolArray, metric: Metric) -> list[Candidate]:
    """With one more flip, after its last."""
    so_far, flips = tried
    positions = np.flatnonzero(unfrozen)
    later = positions[positions > max(flips, default=-1)]
    metrics = metric.of_flips(so_far, np.abs(leaves[later]))
    return [
        (each, (*flips, position)) for each, position in zip(metrics.tolist(), later.tolist(), strict=True)
    ]


def decode_flipping(
    block: Block, llr: FloatArray, rules: Rules, attempts: int, order: int, metric: Metric
) -> tuple[BitArray, IntArray]:
    """Codewords (frames, N), and the attempts that each frame took. Attempt 0 flips nothing."""
    codewords, ended = np.zeros(llr.shape, np.uint8), np.zeros(len(llr), int)
    queues: dict[int, list[Candidate]] = {frame: [(0.0, ())] for frame in range(len(llr))}
    for attempt in range(attempts + 1):
        if not (frames := [frame for frame, queue in queues.items() if queue]):
            break
        flips = np.zeros((len(frames), block.length), bool)
        for row, frame in zip(flips, frames, strict=True):
            row[list(queues[frame][0][1])] = True
        found, leaves = flipped_pass(block, llr[frames], flips, rules)
        for frame, codeword, own, crc_ok in zip(frames, found, leaves, block.read(found)[1], strict=True):
            tried, *waiting = queues[frame]
            ended[frame] = attempt
            if crc_ok or attempt == 0:
                codewords[frame] = codeword
            if len(tried[1]) < order:
                waiting += _extended(tried, own, block.unfrozen, metric)
            queues[frame] = [] if crc_ok else sorted(waiting, key=lambda each: each[0])[: attempts - attempt]
    return codewords, ended
