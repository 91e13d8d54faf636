"""SC's pass: a frame in each lane."""

from gpusim.backends.planning import Footprint
from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.decoders.fixed_point import FixedPoint, kernel_parameters
from gpusim.decoders.passes import Pass
from gpusim.decoders.sc.schedule import sc_schedule
from gpusim.kernels.source import Parameters, Program, program
from gpusim.kernels.words import Words


class ScPass(Pass):
    def __init__(self, shape: Shape, exact: bool, fixed: FixedPoint | None = None) -> None:
        super().__init__(shape)
        self._fixed, self._parameters = fixed, {"EXACT": exact, **kernel_parameters(fixed)}

    @property
    def program(self) -> Program:
        return program("decoders/sc/kernel.cpp", **self._parameters)

    def fused_program(self, parameters: Parameters) -> Program:
        return program("decoders/sc/fused.cpp", **self._parameters, **parameters)

    def footprint(self, lanes: int) -> Footprint:
        return Footprint(
            frames=lanes,
            reals=self.length * lanes // (2 if self._fixed and lanes == 32 else 1),
            words=0,
            rows=self.length,
            work=self.length,
            shared_bytes=0 if self._fixed else 4 * 32 * lanes,  # subtree_step in decoder.hpp
            most_warps=12,
        )

    def schedule(self, block: Block) -> Words:
        return sc_schedule(block, minds_ties=bool(self._fixed))
