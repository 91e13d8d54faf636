"""Monte-Carlo block error rates of polar codes, on GPUs and on SIMD CPUs.

The names here and in `gpusim.analysis` are the public interface; docs/api.md describes them.
"""

from gpusim.api import Interrupted, construct, decode, encode, simulate
from gpusim.backends.protocol import Decoded
from gpusim.codes.decoder import Decoder
from gpusim.codes.polar import PolarCode
from gpusim.codes.turbo import TurboCode
from gpusim.construction.reliability import Reliability
from gpusim.simulation.counts import Counts
from gpusim.simulation.stopping import Stop
from gpusim.support.checks import InputError

__all__ = [
    "Counts",
    "Decoded",
    "Decoder",
    "InputError",
    "Interrupted",
    "PolarCode",
    "Reliability",
    "Stop",
    "TurboCode",
    "construct",
    "decode",
    "encode",
    "simulate",
]
