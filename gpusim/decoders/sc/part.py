"""decoder=sc."""

from collections.abc import Sequence
from dataclasses import dataclass

from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.decoders.method import Trial
from gpusim.decoders.nodes import Rules
from gpusim.decoders.passes import Pass
from gpusim.decoders.quantised import QuantisedMethod
from gpusim.decoders.sc.oracle import decode_sc
from gpusim.decoders.scl.compiled import list_pass
from gpusim.decoders.scl.part import list_oracle
from gpusim.support.arrays import BitArray, FloatArray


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
        return [list_pass(shape, self.exact, 1, fixed=self.fixed_point)]

    def oracle(self, block: Block, llr: FloatArray, rules: Rules) -> tuple[BitArray, int]:
        if block.pre_transform:
            return list_oracle(block, llr, 1, rules, self.fixed_point), 0
        return decode_sc(llr, block.unfrozen, rules), 0
