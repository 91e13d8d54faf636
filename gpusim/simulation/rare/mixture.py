"""What a frame is drawn from: the channel as it is, or with the noise on one word shifted."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpusim.simulation.rare.tree import Tree
from gpusim.support.arrays import FloatArray, IntArray

TILTS = (0.5, 0.36, 0.62, 0.8, 1.0)
"""The first, which leaves a word as likely as the one sent, serves the listed words too."""
ALL_PICKS = 2**32


@dataclass(frozen=True, eq=False)
class Family:
    """The components, in order: no shift; each listed word; then each index of each block at each tilt.

    Args:
        words: each as its positions in the blocks' codewords, end to end. It lies within one block.
        tilts: how many of TILTS.
    """

    tree: Tree
    words: Sequence[IntArray] = ()
    tilts: int = 1

    @property
    def indices(self) -> int:
        return self.tree.length * len(self.tree.code.blocks)

    @property
    def first_index(self) -> int:
        return 1 + len(self.words)

    @property
    def size(self) -> int:
        return self.first_index + self.tilts * self.indices

    def split(self, components: IntArray) -> tuple[IntArray, IntArray]:
        """The tilt's number, and the index among the blocks' end to end; 0 and -1 for the other components."""
        tilt, index = np.divmod(components - self.first_index, self.indices)
        return np.maximum(tilt, 0), np.where(tilt < 0, -1, index)

    def ratios(self, llrs: Sequence[FloatArray]) -> FloatArray:
        """(frames, size): each one's density over the channel's, from each block's LLRs with true signs."""
        from scipy import sparse

        result = np.ones((len(llrs[0]), self.size))
        for number, tilt in enumerate(TILTS[: self.tilts]):
            logs = [self.tree.position_logs(llr, tilt) for llr in llrs]
            first = self.first_index + number * self.indices
            result[:, first : first + self.indices] = np.hstack([*map(self.tree.index_ratios, logs)])
            if number == 0 and self.words:
                starts = np.cumsum([0, *map(len, self.words)])
                shape = len(self.words), self.indices
                words = sparse.csr_array((np.ones(starts[-1]), np.concatenate(self.words), starts), shape)
                result[:, 1 : self.first_index] = np.exp(np.minimum(words @ np.hstack(logs).T, 300)).T
        return result


@dataclass(frozen=True, eq=False)
class Mixture:
    family: Family
    picks: IntArray
    """(size,): how many of the 2^32 random words pick each component. So the shares are exact."""

    @staticmethod
    def of(family: Family, shares: FloatArray, least_share: float = 1e-7) -> "Mixture":
        """A component below `least_share` is left out, which saves weighing it."""
        kept = np.where(shares >= least_share * shares.sum(), shares, 0)
        picks = np.floor(kept / kept.sum() * ALL_PICKS).astype(np.int64)
        picks[0] += ALL_PICKS - picks.sum()
        return Mixture(family, picks)

    @functools.cached_property
    def shares(self) -> FloatArray:
        return self.picks / ALL_PICKS

    def log_excess(self, components: IntArray, pairs: IntArray) -> FloatArray:
        """What a weight gains for `pairs` fades that each hold two shifted bits; docs/rare-events.md says why."""
        return pairs * self.family.tree.log_pair_excess(np.take(TILTS, self.family.split(components)[0]))
