"""A channel at one point, as a stage of the chain."""

from typing import Protocol

from gpusim.kernels.philox import Key
from gpusim.kernels.source import Parameters
from gpusim.kernels.words import Words
from gpusim.support.arrays import BitArray, FloatArray, IntArray


class Stage(Protocol):
    """Bits in, LLRs out, once for the kernels and once in NumPy."""

    @property
    def parameters(self) -> Parameters:
        """CHANNEL, the header that defines `receive` of chain/channel.hpp, and that header's own."""

    @property
    def table(self) -> Words:
        """What `receive` reads."""

    @property
    def needs_interleaver(self) -> bool:
        """Whether neighbouring bits share a fade or differ in reliability."""

    def for_trial(self, margin_db: float) -> "Stage":
        """The same kernel, at a noise under which a code of rate 1/2 fails as at this Eb/N0 with BPSK on AWGN."""

    def llrs(self, key: Key, frames: IntArray, bits: BitArray) -> FloatArray:
        """The oracle: float32 LLRs (frames, count) of bits (frames, count)."""
