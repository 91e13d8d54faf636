"""decoder=sc."""

from collections.abc import Sequence
from dataclasses import dataclass

from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.decoders.method import Trial
from gpusim.decoders.nodes import Rules
from gpusim.decoders.passes import Pass
from gpusim.decoders.quantised import QuantisedMethod
from gpusim.decoders.sc.compiled import ScPass
from gpusim.decoders.sc.oracle import decode_sc
from gpusim.decoders.scl.compiled import list_pass
from gpusim.decoders.scl.oracle import decode_list
from gpusim.support.arrays import BitArray, FloatArray
from gpusim.support.checks import InputError


@dataclass(frozen=True)
class Sc(QuantisedMethod):
    name = "sc"
    longest = 2**20
    trials = (
        Trial(16, 301),
        Trial(4096, 70, channel="rayleigh"),
        Trial(1024, 70, {"check_node": "exact"}),
        Trial(1024, 70, {"channel_bits": 4, "fraction_bits": 1, "internal_bits": 6}),
    )

    def passes(self, shape: Shape) -> Sequence[Pass]:
        if self.fixed_point:
            return [ScPass(shape, False, self.fixed_point)]
        return [list_pass(shape, self.exact, 1)]

    def check(self, shape: Shape) -> None:
        super().check(shape)
        if self.fixed_point and shape.pre_transformed:
            raise InputError(
                "decoder.channel_bits: fixed point does not yet serve frozen bits that are not 0."
            )

    def oracle(self, block: Block, llr: FloatArray, rules: Rules) -> tuple[BitArray, int]:
        return decode_list(block, llr, 1, rules) if block.pre_transform else decode_sc(
            llr, block.unfrozen, rules
        ), 0
