"""What the oracles of SCAN and BP share: the early stop, and soft output through rate matching."""

from collections.abc import Iterator

import numpy as np

from gpusim.codes.code import LLR_LIMIT
from gpusim.codes.crc import parse_crc
from gpusim.codes.mapping import NO_SOURCE
from gpusim.codes.polar.block import Block
from gpusim.support.arrays import BitArray, FloatArray, IntArray

FROZEN_PRIOR = 2.0**120
"""So large that adding any LLR leaves it as it is, and yet finite in float32."""

Rounds = Iterator[tuple[BitArray, FloatArray]]
"""After each iteration: the codewords of the decisions on u, and the extrinsic LLRs of x. Both are (frames, N)."""


def until_settled(
    block: Block, llr: FloatArray, rounds: Rounds, iterations: int, early_stop: bool
) -> tuple[BitArray, IntArray, FloatArray]:
    """Each frame's codeword, iterations past the first, and extrinsic LLRs, as they were when it stopped."""
    codewords, ended, extrinsic = np.zeros(llr.shape, np.uint8), np.zeros(len(llr), int), np.zeros_like(llr)
    running, positions = np.ones(len(llr), bool), np.flatnonzero(block.unfrozen)
    unchecked = Block(positions, positions[:0], parse_crc(None), block.known, systematic=True)
    for iteration, (decided, answers) in zip(range(iterations), rounds, strict=False):
        posterior = llr + answers
        if block.systematic:
            decided = unchecked.encode((posterior < 0)[:, block.unfrozen].view(np.uint8))
        codewords[running], ended[running], extrinsic[running] = decided[running], iteration, answers[running]
        if early_stop:
            running &= ~((np.where(decided, -posterior, posterior) > 0).all(axis=1) & block.read(decided)[1])
        if not running.any():
            break
    return codewords, ended, extrinsic


def of_bits_sent(
    sources: IntArray | None, llr: FloatArray, answers: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Posterior and extrinsic LLRs (frames, length), from those received and the extrinsic LLRs of all blocks."""
    received = np.clip(llr, -LLR_LIMIT, LLR_LIMIT)
    if sources is not None:
        answers = np.where(sources == NO_SOURCE, FROZEN_PRIOR, answers[:, sources])
        order = np.argsort(sources, kind="stable")
        for copies in np.split(order, np.flatnonzero(np.diff(sources[order])) + 1):
            if copies.size > 1:  # each learns from those before it and those after it
                answers[:, copies[1:]] += np.cumsum(received[:, copies[:-1]], axis=1)
                answers[:, copies[-2::-1]] += np.cumsum(received[:, copies[:0:-1]], axis=1)
    extrinsic = np.clip(answers, -LLR_LIMIT, LLR_LIMIT).astype(np.float32)
    return np.clip(received + extrinsic, -LLR_LIMIT, LLR_LIMIT), extrinsic
