"""BPSK in Gaussian noise, faded or not. QPSK is two such bits that share each fade."""

from dataclasses import dataclass

import numpy as np

from gpusim.channels.noise import fading_gains, standard_noise
from gpusim.kernels.philox import Key
from gpusim.kernels.source import Parameters
from gpusim.kernels.words import Words, float_words, joined
from gpusim.support.arrays import BitArray, FloatArray, IntArray


@dataclass(frozen=True)
class Bpsk:
    noise_variance: float
    """Beside a signal of amplitude 1."""
    coherence: int = 0
    """The bits that share a fade; 0 for no fading."""
    amplitude: float = 1.0
    """What is really sent; 0 leaves a receiver that expects a signal with noise alone."""

    @property
    def parameters(self) -> Parameters:
        return {"CHANNEL": "channels/bpsk.hpp", "FADES": min(self.coherence, 2)}

    @property
    def table(self) -> Words:
        mean = np.float32(2 / self.noise_variance)
        return joined(float_words([self.amplitude * mean, 2 * np.sqrt(mean)]), self.coherence)

    @property
    def needs_interleaver(self) -> bool:
        return self.coherence > 1

    def for_trial(self, margin_db: float) -> "Bpsk":
        return Bpsk(10 ** (-(margin_db + 2.2 * bool(self.coherence)) / 10), self.coherence)

    def llrs(self, key: Key, frames: IntArray, bits: BitArray) -> FloatArray:
        count = bits.shape[1]
        gain = fading_gains(key, frames, count, self.coherence) if self.coherence else 1.0
        noise = np.sqrt(self.noise_variance) * standard_noise(key, frames, count)
        received = (1.0 - 2.0 * bits) * (self.amplitude * gain + noise)
        return (2 * gain * received / self.noise_variance).astype(np.float32)
