"""decoder=adaptive_scl (Li, Shen and Tse, 2012): while no path passes the CRC, a list twice as long."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpusim.codes.code import Shape
from gpusim.codes.polar.block import Block
from gpusim.decoders.method import Method, Trial
from gpusim.decoders.nodes import Rules
from gpusim.decoders.passes import Pass
from gpusim.decoders.scl.compiled import list_pass
from gpusim.decoders.scl.part import Scl, list_oracle
from gpusim.support import checks
from gpusim.support.arrays import BitArray, FloatArray, IntArray
from gpusim.support.checks import InputError


@dataclass(frozen=True)
class AdaptiveScl(Scl):
    first_list_size: int = 1
    name = "adaptive_scl"
    stage_kind = "list_size"
    trials = (Trial(256, 70, {"list_size": 128}), Trial(256, 70, {"list_size": 8, "channel_bits": 8}))

    def __post_init__(self) -> None:
        super().__post_init__()
        first = checks.power_of_two("decoder.first_list_size", self.first_list_size, 1, self.list_size)
        object.__setattr__(self, "first_list_size", first)

    @property
    def stages(self) -> int:
        return self.list_size.bit_length()

    @property
    def _own_stages(self) -> range:
        return range(self.first_list_size.bit_length() - 1, self.stages)

    @property
    def components(self) -> Sequence[Method]:
        """On a short code nearly every frame passes its CRC before the long lists are reached."""
        shared: dict[str, Any] = {field.name: getattr(self, field.name) for field in dataclasses.fields(Scl)}
        return [
            *(dataclasses.replace(Scl(**shared), list_size=1 << stage) for stage in self._own_stages),
            self,
        ]

    def list_sizes(self, stage: IntArray) -> IntArray:
        return (1 << stage).astype(np.int32)

    def check(self, shape: Shape) -> None:
        super().check(shape)
        if not shape.crc.width:
            raise InputError(
                "decoder=adaptive_scl needs a CRC to tell when to grow the list, and code.crc=none; "
                "set code.crc=crc16 or use decoder=scl."
            )

    def passes(self, shape: Shape) -> Sequence[Pass]:
        return [
            list_pass(shape, self.exact, 1 << stage, stage, self.fixed_point) for stage in self._own_stages
        ]

    def oracle(self, block: Block, llr: FloatArray, rules: Rules) -> tuple[BitArray, IntArray]:
        codewords, ended, failing = (
            np.zeros(llr.shape, np.uint8),
            np.zeros(len(llr), int),
            np.arange(len(llr)),
        )
        for stage in self._own_stages:
            codewords[failing], ended[failing] = (
                list_oracle(block, llr[failing], 1 << stage, rules, self.fixed_point),
                stage,
            )
            failing = failing[~block.read(codewords[failing])[1]]
            if not failing.size:
                break
        return codewords, ended
