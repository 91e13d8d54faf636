"""decoder=sc."""

from collections.abc import Sequence
from dataclasses import dataclass

from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.decoders.method import Trial
from gpusim.decoders.nodes import Rules
from gpusim.decoders.passes import Pass
from gpusim.decoders.polar_method import PolarMethod
from gpusim.decoders.sc.oracle import decode_sc
from gpusim.decoders.scl.compiled import list_pass
from gpusim.decoders.scl.oracle import decode_list
from gpusim.support.arrays import BitArray, FloatArray


@dataclass(frozen=True)
class Sc(PolarMethod):
    name = "sc"
    longest = 2**20
    trials = Trial(16, 301), Trial(4096, 70, channel="rayleigh"), Trial(1024, 70, {"check_node": "exact"})

    def passes(self, shape: Shape) -> Sequence[Pass]:
        return [list_pass(shape, self.exact, 1)]

    def oracle(self, block: Block, llr: FloatArray, rules: Rules) -> tuple[BitArray, int]:
        return decode_list(block, llr, 1, rules) if block.pre_transform else decode_sc(
            llr, block.unfrozen, rules
        ), 0
