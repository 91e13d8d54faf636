"""Fixed-point min-sum decoding: its number format and its arithmetic. docs/fixed-point.md states the rules."""

from dataclasses import asdict, dataclass

import numpy as np

from gpusim.decoders.nodes import Rules, min_sum, variable_node
from gpusim.kernels.source import Parameters
from gpusim.support import checks
from gpusim.support.arrays import BitArray, FloatArray
from gpusim.support.checks import InputError

MOST_BITS = 16
_USUAL_CHANNEL_BITS, _USUAL_FRACTION_BITS = 8, 3
_WHOLE_BITS = _USUAL_CHANNEL_BITS - _USUAL_FRACTION_BITS  # with the sign: LLRs up to about 16


@dataclass(frozen=True)
class FixedPoint:
    """LLRs as whole numbers of steps of 2^-fraction_bits. The other two widths count the sign and the fraction."""

    channel_bits: int
    fraction_bits: int
    internal_bits: int

    @staticmethod
    def of(channel_bits: object, fraction_bits: object, internal_bits: object) -> "FixedPoint":
        """From a user's settings. Those that are None follow the others, from 8, 3 and 16."""

        def width(name: str, value: object, least: int, most: int, default: int) -> int:
            return default if value is None else checks.whole_number(f"decoder.{name}", value, least, most)

        internal = width("internal_bits", internal_bits, 2, MOST_BITS, MOST_BITS)
        fraction = width("fraction_bits", fraction_bits, 0, MOST_BITS - 1, _USUAL_FRACTION_BITS)
        roomy = max(_USUAL_CHANNEL_BITS, fraction + _WHOLE_BITS)
        channel = width("channel_bits", channel_bits, 2, MOST_BITS, min(roomy, internal))
        if channel > internal:
            raise InputError(
                f"decoder.internal_bits={internal} cannot hold the LLRs of decoder.channel_bits={channel}; "
                f"it must be at least {channel}."
            )
        if fraction_bits is None:
            fraction = max(0, min(fraction, channel - _WHOLE_BITS))
        return FixedPoint(channel, fraction, internal)

    @property
    def channel_limit(self) -> int:
        return 2 ** (self.channel_bits - 1) - 1

    @property
    def internal_limit(self) -> int:
        return 2 ** (self.internal_bits - 1) - 1

    def quantise(self, llr: FloatArray) -> np.ndarray:
        """int32: to the nearest step, a half to the even one, and then saturated alike on both sides."""
        steps = np.rint(llr.astype(np.float64) * 2**self.fraction_bits)
        return np.clip(steps, -self.channel_limit, self.channel_limit).astype(np.int32)

    def variable_node(self, a: np.ndarray, b: np.ndarray, left_bits: BitArray) -> np.ndarray:
        return np.clip(variable_node(a, b, left_bits), -self.internal_limit, self.internal_limit)

    @property
    def rules(self) -> Rules:
        return Rules(min_sum, lambda llr: np.maximum(-llr, 0), self.quantise, self.variable_node)


def kernel_parameters(fixed: FixedPoint | None) -> Parameters:
    """Of fixed_point.hpp. None is float32."""
    return {name.upper(): bits for name, bits in asdict(fixed).items()} if fixed else {}
