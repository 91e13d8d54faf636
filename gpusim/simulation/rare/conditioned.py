"""Noise drawn given that SC errs at one index, for long codes, whose errors follow no single light word.

The index's LLR is a function of the channel's through a tree of independent halves. For a decoder that rounds to a
grid at each level, density evolution along that path is exact. So a rounded LLR can be drawn from the tail, then
each node's inputs given its output, and last each channel LLR within its cell. The true decoder then sees the frame.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from gpusim.channels import Channel
from gpusim.decoders.nodes import RULES
from gpusim.kernels.philox import Key
from gpusim.simulation.rare.levels import Pairs, Steps, pairs_for
from gpusim.support.arrays import BoolArray, FloatArray, IntArray

_SLOPE = 0.8
"""The tilt e^(-0.8 x) outweighs the rise of the LLR's density above 0, and still draws what rounding moved there."""
_CLIPPED = 1e-4
_LEAST_SHARE = 1e-9
Path = list[tuple[Pairs, FloatArray]]
"""From the channel to an index: each node, and the density of its inputs."""


def _step_for(reach: float, bins: int) -> float:
    """A power of the root of 2, so that frames share their tables."""
    return 2 ** (math.ceil(2 * math.log2(reach / bins)) / 2)


class _Cells:
    """The channel's LLR, rounded. `_tails` are P(L < edge), less 1 above the median, so that both keep their digits."""

    def __init__(self, law: Channel, bins: int, reach: float) -> None:
        self._law, self.step = law, _step_for(min(reach, float(law.quantile(np.array(-_CLIPPED)))), bins)
        edges = self.step * (np.arange(-bins, bins) + 0.5)
        below = law.probability_below(edges)
        upper = (below > 0.5) & (edges > 0)
        self._tails = np.append(0, np.where(upper, -law.probability_above(np.abs(edges)), below))
        self.masses = np.maximum(np.diff(self._tails, append=0) + np.diff(upper, prepend=0, append=1), 0)

    def within(self, cells: IntArray, rng: np.random.Generator) -> FloatArray:
        tail = self._tails[cells] + rng.uniform(1e-12, 1 - 1e-12, cells.size) * self.masses[cells]
        return self._law.quantile(np.where(tail > 0.5, tail - 1, tail)).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Conditioned:
    """For a code whose positions are sent once each, over independent channels of one law.

    Args:
        errors: each index's chance of a first error, roughly; they only steer the draws.
    """

    law: Channel
    unfrozen: BoolArray
    errors: FloatArray
    check_node: str
    key: Key

    @functools.cached_property
    def _shares(self) -> FloatArray:
        shares = np.maximum(self.errors / self.errors.max(), _LEAST_SHARE) * self.unfrozen
        return shares / shares.sum()

    @functools.cached_property
    def _ladder(self) -> FloatArray:
        return np.cumsum(self._shares)

    def _path(
        self, index: int, reach: float, channel: _Cells, steps: Steps
    ) -> tuple[Path, float, FloatArray]:
        """With the grid's step and the density at the index."""
        step, density, bins = channel.step, channel.masses, channel.masses.size // 2
        path, magnitudes = [], np.abs(np.arange(-bins, bins + 1))
        for stage in reversed(range(self.unfrozen.size.bit_length() - 1)):
            largest = step * magnitudes[density > _CLIPPED / bins].max(initial=1)
            variable = index >> stage & 1
            output_step = _step_for(min(reach, largest * (1.6 if variable else 1)), bins)
            output_step = output_step if variable or self.check_node != "min_sum" else step
            pairs = pairs_for(
                np.add if variable else RULES[self.check_node].check_node, bins, step, output_step
            )
            path.append((pairs, density))
            density, step = steps.output_density(pairs, density), output_step
        return path, step, density

    def frame(self, number: int, steps: Steps) -> tuple[FloatArray, float]:
        """float32 LLRs (N,) of the zero word, and the weight that the frame has if SC errs on it.

        A frame with errors at k indices could be drawn from any of them, so each takes 1 / k of it (Karp and
        Luby, 1983), and a frame with none at its own index has no weight.
        """
        rng = np.random.default_rng([*self.key, number])
        index = int(np.searchsorted(self._ladder, rng.random() * self._ladder[-1], side="right"))
        # Rounding errors add up over the row's ones.
        bins = 64 if index.bit_count() < 10 else 96
        reach = 12 - 2 * math.log(max(self.errors[index], 1e-100))
        channel = _Cells(self.law, bins, reach)
        path, last_step, density = self._path(index, reach, channel, steps)
        tilt = np.exp(-_SLOPE * np.maximum(last_step * np.arange(-bins, bins + 1), 0))
        tilted = np.cumsum(tilt * density)
        drawn = np.searchsorted(tilted, [rng.random() * tilted[-1]], side="right")
        cells: IntArray = drawn
        for node in reversed(path):
            cells = steps.inputs(*node, cells, rng.uniform(1e-9, 1 - 1e-9, cells.size))
        llr = channel.within(cells, rng)
        wrong = (steps.index_llrs(llr, self.check_node) < 0) & self.unfrozen
        return llr, wrong[index] * tilted[-1] / (tilt[drawn[0]] * self._shares[index] * max(wrong.sum(), 1))
