"""Square QAM in Gaussian noise, faded or not, with the labels of 3GPP TS 38.211, section 5.1."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from gpusim.channels.noise import fading_gains, standard_noise
from gpusim.kernels.philox import Key
from gpusim.kernels.source import Parameters
from gpusim.kernels.words import Words, float_words, joined
from gpusim.support.arrays import BitArray, FloatArray, IntArray


def amplitudes(labels: np.ndarray) -> FloatArray:
    """One dimension of symbols of mean energy 1, from its bits (..., k): b0, b2, ... or b1, b3, ..."""
    signs, depth = 1.0 - 2.0 * labels, labels.shape[-1]
    level = np.ones(labels.shape[:-1])
    for k in range(depth - 1, 0, -1):
        level = 2 ** (depth - k) - signs[..., k] * level
    return signs[..., 0] * level / math.sqrt(2 * (4**depth - 1) / 3)


@dataclass(frozen=True)
class Qam:
    noise_variance: float
    """Of each dimension: N0 / 2, with Es = 1."""
    symbol_bits: int
    coherence: int = 0
    """The symbols that share a fade; 0 for no fading."""
    max_log: bool = False
    needs_interleaver = True

    @property
    def labels(self) -> IntArray:
        """All of one dimension's, (levels, bits)."""
        depth = self.symbol_bits // 2
        return np.arange(2**depth)[:, None] >> np.arange(depth) & 1

    @property
    def parameters(self) -> Parameters:
        own = {"LEVEL_BITS": self.symbol_bits // 2, "FADES": self.coherence > 0, "MAX_LOG": self.max_log}
        return {"CHANNEL": "channels/qam.hpp", **own}

    @property
    def table(self) -> Words:
        step = np.abs(amplitudes(self.labels)).min() / math.sqrt(self.noise_variance)
        return joined(float_words(step), self.coherence)

    def for_trial(self, margin_db: float) -> "Qam":
        ebn0_db = margin_db + 2.2 * bool(self.coherence) + 1.2 * (self.symbol_bits - 2)
        return dataclasses.replace(self, noise_variance=10 ** (-ebn0_db / 10) / self.symbol_bits)

    def demapped(self, received: FloatArray, gain: FloatArray | float) -> FloatArray:
        """The LLRs (..., bits) of one dimension's received values (...)."""
        distances = received[..., None] - np.multiply.outer(gain, amplitudes(self.labels))
        metrics = -(distances**2) / (2 * self.noise_variance)
        total = np.maximum.reduce if self.max_log else np.logaddexp.reduce
        sides = [(metrics[..., bit == 0], metrics[..., bit == 1]) for bit in self.labels.T]
        return np.stack([total(zero, axis=-1) - total(one, axis=-1) for zero, one in sides], axis=-1)

    def llrs(self, key: Key, frames: IntArray, bits: BitArray) -> FloatArray:
        count = bits.shape[1]
        symbols = -(-count // self.symbol_bits)
        filled = np.pad(bits, ((0, 0), (0, symbols * self.symbol_bits - count)))
        sent = amplitudes(filled.reshape(len(bits), symbols, -1, 2).swapaxes(2, 3))
        gain = fading_gains(key, frames, symbols, self.coherence)[..., None] if self.coherence else 1.0
        noise = math.sqrt(self.noise_variance) * standard_noise(key, frames, 2 * symbols).reshape(sent.shape)
        llrs = self.demapped(gain * sent + noise, gain).swapaxes(2, 3)
        return llrs.reshape(len(bits), -1)[:, :count].astype(np.float32)
