"""SC's pass: a frame in each lane."""

from gpusim.backends.planning import Footprint
from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.decoders.passes import Pass
from gpusim.decoders.sc.schedule import sc_schedule
from gpusim.kernels.source import Parameters, Program, program
from gpusim.kernels.words import Words


class ScPass(Pass):
    def __init__(self, shape: Shape, exact: bool) -> None:
        super().__init__(shape)
        self._exact = exact

    @property
    def program(self) -> Program:
        return program("decoders/sc/kernel.cpp", EXACT=self._exact)

    def fused_program(self, parameters: Parameters) -> Program:
        return program("decoders/sc/fused.cpp", EXACT=self._exact, **parameters)

    def footprint(self, lanes: int) -> Footprint:
        return Footprint(lanes, reals=self.length * lanes, words=0, rows=self.length, work=self.length)

    def schedule(self, block: Block) -> Words:
        return sc_schedule(block)
