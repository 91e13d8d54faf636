"""decoder=scl."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.decoders.fixed_point import FixedPoint
from gpusim.decoders.method import Trial
from gpusim.decoders.nodes import Rules
from gpusim.decoders.passes import Pass
from gpusim.decoders.quantised import QuantisedMethod
from gpusim.decoders.scl.compiled import list_pass
from gpusim.decoders.scl.fixed_oracle import decode_fixed_list
from gpusim.decoders.scl.oracle import decode_list
from gpusim.support import checks
from gpusim.support.arrays import BitArray, FloatArray, IntArray

MAX_LIST_SIZE = 1024


def list_oracle(block: Block, llr: FloatArray, size: int, rules: Rules, fixed: FixedPoint | None) -> BitArray:
    return (
        decode_fixed_list(block, llr, size, rules, fixed) if fixed else decode_list(block, llr, size, rules)
    )


@dataclass(frozen=True)
class Scl(QuantisedMethod):
    list_size: int = 32
    name = "scl"
    longest = 2**18
    default_crc = "crc16"
    trial_ebn0_db = 0.5
    trials: ClassVar[Sequence[Trial]] = (
        Trial(1024, 35, {"list_size": 4, "check_node": "exact"}),
        Trial(256, 35, {"list_size": 32}, "rayleigh"),
        Trial(512, 35, {"list_size": 8, "channel_bits": 8}),
        Trial(128, 35, {"list_size": 16, "channel_bits": 4, "fraction_bits": 1, "internal_bits": 5}),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(
            self, "list_size", checks.power_of_two("decoder.list_size", self.list_size, 1, MAX_LIST_SIZE)
        )

    @property
    def paths(self) -> int:
        return self.list_size

    def passes(self, shape: Shape) -> Sequence[Pass]:
        return [list_pass(shape, self.exact, self.list_size, fixed=self.fixed_point)]

    def oracle(self, block: Block, llr: FloatArray, rules: Rules) -> tuple[BitArray, IntArray | int]:
        return list_oracle(block, llr, self.list_size, rules, self.fixed_point), 0
