"""The settings of SCAN and BP, and all that follows from a decoder's walk and its oracle's rounds."""

import abc
import dataclasses
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gpusim.backends.device import Device
from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.codes.polar.family import PolarFamily
from gpusim.decoders.iterative.compiled import IterativePass, SoftDecoding
from gpusim.decoders.iterative.oracle import Rounds, of_bits_sent, until_settled
from gpusim.decoders.iterative.steps import Walk
from gpusim.decoders.method import Method
from gpusim.decoders.nodes import Rules
from gpusim.decoders.polar_method import PolarMethod
from gpusim.support import checks
from gpusim.support.arrays import BitArray, FloatArray, IntArray
from gpusim.support.checks import InputError

MAX_ITERATIONS = 1000
_ORACLE_LLRS = 2**18  # each has a message or two at every stage
_PROVEN_ITERATIONS = 3


@dataclass(frozen=True)
class IterativeMethod(PolarMethod):
    iterations: int = 1
    early_stop: bool = True
    longest = 2**18
    stage_kind = "iterations"
    walk: ClassVar[type[Walk]]

    def __post_init__(self) -> None:
        super().__post_init__()
        iterations = checks.whole_number("decoder.iterations", self.iterations, 1, MAX_ITERATIONS)
        object.__setattr__(self, "iterations", iterations)
        object.__setattr__(self, "early_stop", checks.truth("decoder.early_stop", self.early_stop))

    @abc.abstractmethod
    def rounds(self, block: Block, llr: FloatArray, rules: Rules) -> Rounds:
        """The oracle's iterations, without end."""

    @property
    def stages(self) -> int:
        return self.iterations

    @property
    def described(self) -> dict[str, object]:
        return {**super().described, "iterations": self.iterations}

    @property
    def components(self) -> Sequence[Method]:
        """In a frame that does not settle, many iterations turn a rounding error into other decisions."""
        brief = dataclasses.replace(self, iterations=min(self.iterations, _PROVEN_ITERATIONS))
        return [brief, dataclasses.replace(brief, check_node="exact")]

    @property
    def needs_same_llrs(self) -> bool:
        """Min-sum hands an LLR on unchanged, so around a cycle it often cancels itself, but for rounding."""
        return not self.exact

    def check(self, shape: Shape) -> None:
        super().check(shape)
        if shape.pre_transformed:
            raise InputError(
                f"decoder={self.name} cannot decode bits that depend on earlier ones, as in code=pac and in the "
                "parity-check bits of code=nr's uplink below 20 bits; use sc, sc_flip or scl."
            )

    def oracle_bytes(self, shape: Shape) -> int:
        return super().oracle_bytes(shape) + 16 * shape.mother_length.bit_length() * _ORACLE_LLRS

    def passes(self, shape: Shape, soft: bool = False) -> Sequence[IterativePass]:
        return [IterativePass(shape, self.walk, self.exact, self.iterations, self.early_stop, soft)]

    def soft_decoding(self, device: Device, budget: int, code: PolarFamily) -> SoftDecoding:
        return SoftDecoding(device, budget, code, *self.passes(code.shape, soft=True))

    def _settled(self, block: Block, llr: FloatArray, rules: Rules) -> list[np.ndarray]:
        step = max(1, _ORACLE_LLRS // block.length)
        parts = [
            until_settled(block, part, self.rounds(block, part, rules), self.iterations, self.early_stop)
            for part in np.split(llr, range(step, len(llr), step))
        ]
        return [*map(np.concatenate, zip(*parts, strict=True))]

    def oracle(self, block: Block, llr: FloatArray, rules: Rules) -> tuple[BitArray, IntArray]:
        codewords, ended, _ = self._settled(block, llr, rules)
        return codewords, ended

    def oracle_soft(
        self, code: PolarFamily, llr: FloatArray, cancel: threading.Event
    ) -> tuple[FloatArray, FloatArray]:
        """The posterior and the extrinsic LLRs of the bits sent, (frames, length)."""
        rules = self.rules.cancelled_by(cancel)
        blocks = zip(code.blocks, code.block_llrs(llr), strict=True)
        answers = [self._settled(block, rules.from_channel(own), rules)[2] for block, own in blocks]
        return of_bits_sent(code.sources, llr, np.hstack(answers))
