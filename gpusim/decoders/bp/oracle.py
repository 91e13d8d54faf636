"""Belief propagation on the encoder's graph (Arikan, 2008), a whole stage at a time, in round trips."""

import numpy as np

from gpusim.decoders.iterative.oracle import FROZEN_PRIOR, Rounds
from gpusim.decoders.iterative.steps import in_free_node
from gpusim.decoders.nodes import Rules
from gpusim.support.arrays import BoolArray, FloatArray


def _across(stage: int, arriving: FloatArray, opposing: FloatArray, rules: Rules) -> FloatArray:
    """The messages that leave a stage. The rule is the same in both directions."""
    (a, b), (left, right) = (
        np.moveaxis(each.reshape(-1, 2, 1 << stage), 1, 0) for each in (arriving, opposing)
    )
    leaving = rules.check_node(a, b + right), b + rules.check_node(a, left)
    return np.stack(leaving, axis=1).reshape(arriving.shape)


def bp_rounds(channel: FloatArray, unfrozen: BoolArray, rules: Rules) -> Rounds:
    """Column 0 of the graph is u, and its last is x."""
    stages = range(unfrozen.size.bit_length() - 1)
    columns = range(len(stages) + 1)
    priors = (FROZEN_PRIOR * in_free_node(~unfrozen, 1 << column) for column in columns)
    to_x = [np.zeros_like(channel) + prior.astype(channel.dtype) for prior in priors]
    to_u = [channel for _ in columns]
    while True:
        for stage in reversed(stages):
            to_u[stage] = _across(stage, to_u[stage + 1], to_x[stage], rules)
        bits = (to_u[0] < 0) & unfrozen
        for stage in stages:
            to_x[stage + 1] = _across(stage, to_x[stage], to_u[stage + 1], rules)
            pairs = bits.reshape(-1, 2, 1 << stage)
            pairs[:, 0] ^= pairs[:, 1]
            # The same bits, unless an LLR is 0.
            bits = np.where(
                in_free_node(unfrozen, 2 << stage), to_u[stage + 1] < 0, pairs.reshape(bits.shape)
            )
        yield bits.view(np.uint8), to_x[-1]
