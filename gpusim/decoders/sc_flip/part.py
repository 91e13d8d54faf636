"""decoder=sc_flip."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.decoders.method import Method, Trial
from gpusim.decoders.nodes import Rules
from gpusim.decoders.passes import Pass
from gpusim.decoders.quantised import QuantisedMethod
from gpusim.decoders.sc.part import Sc
from gpusim.decoders.sc_flip.compiled import FlipPass
from gpusim.decoders.sc_flip.metric import Metric
from gpusim.decoders.sc_flip.oracle import decode_flipping
from gpusim.support import checks
from gpusim.support.arrays import BitArray, FloatArray, IntArray
from gpusim.support.checks import InputError

MAX_ATTEMPTS = 1024
MAX_ORDER = 3
_PROVEN_ATTEMPTS = 8


@dataclass(frozen=True)
class ScFlip(QuantisedMethod):
    attempts: int = 16
    order: int = 1
    metric: str = "dynamic"
    name = "sc_flip"
    longest = 2**16  # POSITION_BITS in queue.hpp
    default_crc = "crc16"
    stage_kind = "passes"
    trials = (
        Trial(512, 70, {"attempts": 6, "metric": "magnitude"}),
        Trial(256, 70, {"order": 2, "channel_bits": 5, "fraction_bits": 1, "internal_bits": 6}),
        Trial(128, 70, {"attempts": 24, "order": 3, "check_node": "exact"}, "rayleigh"),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for key, most in ("attempts", MAX_ATTEMPTS), ("order", MAX_ORDER):
            object.__setattr__(self, key, checks.whole_number(f"decoder.{key}", getattr(self, key), 1, most))
        checks.one_of("decoder.metric", self.metric, ("dynamic", "magnitude"))

    @property
    def stages(self) -> int:
        return self.attempts + 1

    @property
    def described(self) -> dict[str, object]:
        return {**super().described, "attempts": self.attempts}

    @property
    def components(self) -> Sequence[Method]:
        return [dataclasses.replace(self, attempts=min(self.attempts, _PROVEN_ATTEMPTS))]

    def check(self, shape: Shape) -> None:
        super().check(shape)
        self._first.check(shape)
        if not shape.crc.width:
            raise InputError(
                "decoder=sc_flip needs a CRC to tell when to try again, and code.crc=none; "
                "set code.crc=crc16 or use decoder=sc."
            )

    @property
    def _first(self) -> Sc:
        return Sc(**{field.name: getattr(self, field.name) for field in dataclasses.fields(Sc)})

    @property
    def _search(self) -> tuple[int, int, Metric]:
        return self.attempts, self.order, Metric(self.metric == "dynamic", self.fixed_point)

    def passes(self, shape: Shape) -> Sequence[Pass]:
        return [*self._first.passes(shape), FlipPass(shape, self.exact, *self._search)]

    def oracle(self, block: Block, llr: FloatArray, rules: Rules) -> tuple[BitArray, IntArray]:
        codewords, ended = self._first.oracle(block, llr, rules)[0], np.zeros(len(llr), int)
        failing = ~block.read(codewords)[1]
        codewords[failing], ended[failing] = decode_flipping(block, llr[failing], rules, *self._search)
        return codewords, ended
