"""The shifted frames and their weights in NumPy."""

from dataclasses import dataclass

import numpy as np

from gpusim.channels.noise import fading_gains, standard_noise
from gpusim.codes.mapping import NO_SOURCE, triangular_interleaver
from gpusim.codes.polar.family import PolarFamily
from gpusim.kernels.philox import Key, Stream, words
from gpusim.simulation.rare.mixture import TILTS, Mixture
from gpusim.simulation.rare.tree import ODDS_BITS
from gpusim.support.arrays import BitArray, BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class ShiftedLink:
    mixture: Mixture
    key: Key

    @property
    def code(self) -> PolarFamily:
        return self.mixture.family.tree.code

    def components(self, frames: IntArray) -> IntArray:
        random = words(self.key, Stream.SHIFT, frames, 1)[:, 0]
        return np.searchsorted(np.cumsum(self.mixture.picks), random, side="right")

    def _tree_words(self, frames: IntArray, index: IntArray) -> BoolArray:
        """(frames, N): a random lightest word of each frame's index."""
        tree = self.mixture.family.tree
        rows = -(-tree.length // 32)
        planes = words(self.key, Stream.SHIFT, frames, 4 + 8 * rows)[:, 4:].reshape(len(frames), rows, 8)
        digits = np.unpackbits(
            planes.swapaxes(1, 2)[:, :ODDS_BITS].copy().view(np.uint8), 2, bitorder="little"
        )
        draws = sum(digits[:, place] << (ODDS_BITS - 1 - place) for place in range(ODDS_BITS))
        pattern = np.ones((len(frames), 1), bool)
        for stage, odds in enumerate(tree.odds):
            half, both = 1 << stage, (index >> stage & 1)[:, None] > 0
            lower = np.asarray(draws)[:, half : 2 * half] < odds.reshape(-1, half)[index >> (stage + 1)]
            pattern = np.hstack([pattern & (lower | both), pattern & (~lower | both)])
        return pattern

    def _shifted(self, frames: IntArray, components: IntArray) -> BoolArray:
        """(frames, length), in the code's order."""
        family, sources = self.mixture.family, self.code.sources
        index = family.split(components)[1]
        own = np.flatnonzero(index >= 0)
        pattern = np.zeros((len(frames), len(self.code.blocks), family.tree.length), bool)
        block, within = np.divmod(index[own], family.tree.length)
        pattern[own, block] = self._tree_words(frames[own], within) if own.size else False
        joined = pattern.reshape(len(frames), -1)
        for row in np.flatnonzero((index < 0) & (components > 0)):
            joined[row, family.words[components[row] - 1]] = True
        return joined if sources is None else joined[:, sources] & (sources != NO_SOURCE)

    def true_llrs(self, frames: IntArray) -> tuple[FloatArray, FloatArray]:
        """LLRs (frames, length) that are positive where they are right, and ln of each weight's excess."""
        tree, length, components = self.mixture.family.tree, self.code.length, self.components(frames)
        tilt = np.take(TILTS, self.mixture.family.split(components)[0])[:, None]
        order = triangular_interleaver(length) if self.code.interleaved_for(tree.stage) else np.arange(length)
        shifted, sharing = self._shifted(frames, components)[:, order], tree.stage.coherence
        gain: FloatArray | float = 1.0
        pairs = np.zeros(len(frames), int)
        if sharing:
            in_fade = np.add.reduceat(shifted.astype(int), np.arange(0, length, sharing), axis=1)
            scale = tree.gain_scale(tilt, in_fade)[:, np.arange(length) // sharing]
            gain, pairs = fading_gains(self.key, frames, length, sharing) * scale, (in_fade == 2).sum(axis=1)
        variance = tree.stage.noise_variance
        received = gain * (1 - 2 * tilt * shifted) + np.sqrt(variance) * standard_noise(
            self.key, frames, length
        )
        llr = (2 * gain * received / variance).astype(np.float32)[:, np.argsort(order)]
        return llr, self.mixture.log_excess(components, pairs)

    def send(self, frames: range | IntArray) -> tuple[BitArray, FloatArray]:
        indices = np.array(frames, np.uint64)
        payload, llr = self.code.payloads(self.key, indices), self.true_llrs(indices)[0]
        return payload, np.where(self.code.encode(payload), -llr, llr)

    def ratios(self, frames: IntArray) -> FloatArray:
        """(frames, components), scaled so that a frame's weight is 1 over their mean by the shares."""
        llr, log_excess = self.true_llrs(frames)
        return self.mixture.family.ratios(self.code.block_llrs(llr)) * np.exp(-log_excess)[:, None]

    def weights(self, frames: IntArray) -> FloatArray:
        return 1 / (self.ratios(frames) @ self.mixture.shares)
