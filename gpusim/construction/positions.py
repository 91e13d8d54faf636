"""The law of each position of a mother code, after rate matching, the interleaver and the modulation."""

import functools
import hashlib
from dataclasses import dataclass

import numpy as np
import scipy

from gpusim.channels.atoms import SHORTENED, Erasure
from gpusim.channels.awgn import awgn_of_capacity
from gpusim.channels.channel import Channel, Law
from gpusim.channels.laws import bit_laws, level_count
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.channels.repeats import repeated
from gpusim.codes.mapping import triangular_interleaver
from gpusim.codes.polar.family import PolarFamily
from gpusim.support.arrays import BoolArray, IntArray

Pairing = tuple[IntArray, IntArray]
"""For each kind of input that a node's children have, the two kinds of the node's own that make it."""


@dataclass(frozen=True, eq=False)
class PositionLaws:
    """What a constructor's `reliability_for` takes. The positions count as independent.

    Args:
        laws: the distinct ones. A punctured position's LLR is 0, and a shortened one's is infinite.
        kinds: (N,), each position's index in `laws`.
    """

    laws: tuple[Law, ...]
    kinds: IntArray

    @staticmethod
    def equal(law: Law, length: int) -> "PositionLaws":
        return PositionLaws((law,), np.broadcast_to(np.int64(0), length))

    def __repr__(self) -> str:
        digest = hashlib.sha256(self.kinds.tobytes()).hexdigest() if len(self.laws) > 1 else ""
        return f"PositionLaws({self.laws}, {self.length}, {digest})"

    @property
    def length(self) -> int:
        return self.kinds.size

    @property
    def is_plain(self) -> bool:
        """Whether `mean_channel` is the whole truth."""
        return len(self.laws) == 1 and isinstance(self.laws[0], Channel)

    @property
    def only_erases(self) -> bool:
        return all(isinstance(law, Erasure) for law in self.laws)

    @functools.cached_property
    def mean_channel(self) -> Channel:
        """The channel itself if it is plain, and else the AWGN channel of the positions' mean capacity."""
        if self.is_plain and isinstance(self.laws[0], Channel):
            return self.laws[0]
        logits = np.clip([law.capacity_logit() for law in self.laws], -200, 600)
        capacity, doubt = scipy.special.expit([logits, -logits]) @ np.bincount(self.kinds)
        return awgn_of_capacity(float(np.log(capacity / doubt)))

    @functools.cached_property
    def pairings(self) -> list[Pairing]:
        """From the root down. A node joins its inputs i and i + size / 2.

        So which inputs are alike is the same in all nodes of a level, and a node needs only one of each kind.
        Shortening, puncturing and repetition leave two kinds at most.
        """
        kinds, count = self.kinds, len(self.laws)
        result: list[Pairing] = []
        for _ in range(self.length.bit_length() - 1):
            pairs = np.zeros(1, np.int64)
            if count > 1:
                halves = kinds.reshape(2, -1)
                pairs, kinds = np.unique(halves.min(axis=0) * count + halves.max(axis=0), return_inverse=True)
            result.append((pairs // count, pairs % count))
            count = pairs.size
        return result


class Placement:
    """How often each position is sent on each bit level of a medium. It is the same at every point.

    Args:
        sources: each bit's position, in the code's order; None for all in order. Others than 0..N-1 are not its.
        known: (N,), the shortened positions.
        takes_interleaver: whether the triangular interleaver comes before a modulation with unequal levels.
    """

    def __init__(
        self, sources: IntArray | None, known: BoolArray, medium: Medium, takes_interleaver: bool = True
    ) -> None:
        self._medium, length, levels = medium, known.size, level_count(medium)
        self._kinds: IntArray = np.broadcast_to(np.int64(0), length)
        self._copies, self._known = np.ones((1, 1), np.int64), np.zeros(1, bool)
        if sources is None and levels == 1:
            return
        sent = np.arange(length) if sources is None else sources
        if takes_interleaver and levels > 1:
            sent = sent[triangular_interleaver(sent.size)]
        own = np.flatnonzero((sent >= 0) & (sent < length))
        copies = np.bincount(sent[own] * levels + own // 2 % levels, minlength=length * levels)
        copies, kinds = copies.reshape(length, levels), known.astype(np.int64)
        for column in copies.T:
            _, first, kinds = np.unique(kinds * (column.max() + 1) + column, True, True)
        self._kinds, self._copies, self._known = kinds, copies[first], known[first]

    @staticmethod
    def of(code: PolarFamily, medium: Medium, block: int = 0) -> "Placement":
        known = code.blocks[block].known
        sources = None if code.sources is None else code.sources - block * known.size
        return Placement(sources, known, medium, code.takes_interleaver)

    def laws_at(self, level: Level, rate: float) -> PositionLaws:
        """`rate` counts the payload alone."""
        laws, rows = bit_laws(self._medium, level, rate), zip(self._copies.tolist(), self._known, strict=True)
        return PositionLaws(
            tuple(SHORTENED if known else repeated(laws, row) for row, known in rows), self._kinds
        )
