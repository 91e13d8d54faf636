"""Monte-Carlo block error rates of polar codes, on GPUs and on SIMD CPUs.

The names here and in `gpusim.analysis` are the public interface; docs/api.md describes them.
Each is imported at its first use, so that the command line heeds Ctrl-C before NumPy loads.
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gpusim.api import construct, decode, encode
    from gpusim.campaigns.comparing import compare
    from gpusim.campaigns.curve import simulate_curve
    from gpusim.campaigns.debugging import draw_frames, failed_frames
    from gpusim.campaigns.endings import Interrupted
    from gpusim.campaigns.false_alarms import false_alarm_rate
    from gpusim.campaigns.point import simulate
    from gpusim.campaigns.vectors import make_vectors
    from gpusim.codes.nr.code import NRCode
    from gpusim.codes.polar import PolarCode
    from gpusim.codes.turbo.code import TurboCode
    from gpusim.construction.design import Design
    from gpusim.construction.reliability import Reliability
    from gpusim.decoders.settings import Decoder
    from gpusim.results.collection import Results, load_results
    from gpusim.simulation.counts import Counts
    from gpusim.simulation.decoding import Decoded, SoftDecoded
    from gpusim.simulation.pairs import Comparison
    from gpusim.simulation.stopping import Stop
    from gpusim.support.checks import InputError

_MODULES = {
    "Comparison": "simulation.pairs",
    "Counts": "simulation.counts",
    "Decoded": "simulation.decoding",
    "Decoder": "decoders.settings",
    "Design": "construction.design",
    "InputError": "support.checks",
    "Interrupted": "campaigns.endings",
    "NRCode": "codes.nr.code",
    "PolarCode": "codes.polar",
    "Reliability": "construction.reliability",
    "Results": "results.collection",
    "SoftDecoded": "simulation.decoding",
    "Stop": "simulation.stopping",
    "TurboCode": "codes.turbo.code",
    "compare": "campaigns.comparing",
    "construct": "api",
    "decode": "api",
    "draw_frames": "campaigns.debugging",
    "encode": "api",
    "failed_frames": "campaigns.debugging",
    "false_alarm_rate": "campaigns.false_alarms",
    "load_results": "results.collection",
    "make_vectors": "campaigns.vectors",
    "simulate": "campaigns.point",
    "simulate_curve": "campaigns.curve",
}
__all__ = [
    "Comparison",
    "Counts",
    "Decoded",
    "Decoder",
    "Design",
    "InputError",
    "Interrupted",
    "NRCode",
    "PolarCode",
    "Reliability",
    "Results",
    "SoftDecoded",
    "Stop",
    "TurboCode",
    "compare",
    "construct",
    "decode",
    "draw_frames",
    "encode",
    "failed_frames",
    "false_alarm_rate",
    "load_results",
    "make_vectors",
    "simulate",
    "simulate_curve",
]


def __dir__() -> list[str]:
    return sorted({*globals(), *_MODULES})


if not TYPE_CHECKING:  # or a type checker would pass any misspelt name

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            globals()[name] = getattr(importlib.import_module(f"gpusim.{_MODULES[name]}"), name)
            return globals()[name]
        if name.isidentifier() and name[0] != "_" and importlib.util.find_spec(f"gpusim.{name}"):
            return importlib.import_module(f"gpusim.{name}")
        raise AttributeError(f"module 'gpusim' has no attribute {name!r}")
