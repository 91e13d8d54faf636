"""What a decoder of polar codes gets from its passes and its oracle."""

import abc
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gpusim.backends import report
from gpusim.backends.device import Device
from gpusim.backends.report import Outcome
from gpusim.codes.code import Code, Link, Shape
from gpusim.codes.polar.block import Block
from gpusim.codes.polar.code import PolarCode
from gpusim.codes.polar.family import PolarFamily
from gpusim.codes.polar.launches import Ends, Sender
from gpusim.codes.polar.tables import code_tables
from gpusim.decoders.chain import Decoding, Simulation
from gpusim.decoders.method import ORACLE_LLRS_AT_ONCE, Method
from gpusim.decoders.nodes import RULES, Rules
from gpusim.decoders.passes import Pass
from gpusim.support import checks
from gpusim.support.arrays import BitArray, FloatArray, IntArray

_TIE = 1e-5  # as in codes/polar/compare.hpp


def trial_polar_code(length: int, crc: str | None, like: Shape | None) -> PolarCode:
    """Of rate 1/2. It owes nothing to any constructor."""
    index = np.arange(length)
    sent = length - length // 8 if like and like.mapped else length
    weight = sum((index >> bit & 1) * 2 ** (bit / 4) for bit in range(length.bit_length())) * (index < sent)
    return PolarCode(
        weight >= np.sort(weight)[-(sent // 2)],
        crc,
        length=sent,
        rate_matching="shorten",
        systematic=bool(like and like.systematic),
        convolution=133 if like and like.pre_transformed else None,
    )


@dataclass(frozen=True)
class PolarMethod(Method):
    check_node: str = "min_sum"
    family = "polar"
    counts_ml_errors = True
    trial_ebn0_db: ClassVar[float] = 1.5

    def __post_init__(self) -> None:
        checks.one_of("decoder.check_node", self.check_node, RULES)

    @property
    def exact(self) -> bool:
        return self.check_node == "exact"

    @property
    def rules(self) -> Rules:
        return RULES[self.check_node]

    @abc.abstractmethod
    def passes(self, shape: Shape) -> Sequence[Pass]:
        """Cheapest first. Each later one takes the frames that still fail the CRC."""

    @abc.abstractmethod
    def oracle(self, block: Block, llr: FloatArray, rules: Rules) -> tuple[BitArray, IntArray | int]:
        """Codewords (frames, N) from LLRs (frames, N), and the stage at which each frame ended."""

    def least_bytes(self, shape: Shape, lanes: int) -> int:
        return max(each.layout(lanes).bytes(1) for each in self.passes(shape))

    def worker(
        self, device: Device, budget: int, link: Link, sender: Callable[[Ends, Link], Sender] = Sender
    ) -> Simulation:
        code = link.code
        assert isinstance(code, PolarFamily)
        tables = code_tables(code, code.interleaved_for(link.stage))
        passes = self.passes(code.shape._replace(mapped=bool(tables[0].parameters["MAPPED"])))
        return Simulation(device, budget, tables, passes, lambda ends: sender(ends, link))

    def decoding(self, device: Device, budget: int, code: PolarFamily) -> Decoding:
        return Decoding(device, budget, code_tables(code, False), self.passes(code.shape))

    def _decided(self, block: Block, llr: FloatArray, cancel: threading.Event) -> tuple[BitArray, Outcome]:
        rules = self.rules.cancelled_by(cancel)
        codewords, outcome = np.zeros(llr.shape, np.uint8), report.outcome_of(np.arange(len(llr)))
        step = max(1, ORACLE_LLRS_AT_ONCE // (self.paths * block.length))
        for part in (slice(start, start + step) for start in range(0, len(llr), step)):
            codewords[part], outcome["stage"][part] = self.oracle(block, rules.from_channel(llr[part]), rules)
        return codewords, outcome

    def oracle_decode(
        self, code: PolarFamily, llr: FloatArray, cancel: threading.Event
    ) -> tuple[BitArray, Outcome]:
        """Payloads (frames, K) from LLRs (frames, length). The outcome has no bit errors."""
        payloads, outcomes = [], []
        for block, own in zip(code.blocks, code.block_llrs(llr), strict=True):
            codewords, outcome = self._decided(block, own, cancel)
            payload, crc_ok = block.read(codewords)
            outcome["crc_failed"] = ~crc_ok
            payloads.append(payload)
            outcomes.append(outcome)
        return np.hstack(payloads), report.notable(report.of_frames(outcomes))

    def judge(self, code: Code, payload: BitArray, llr: FloatArray, cancel: threading.Event) -> Outcome:
        assert isinstance(code, PolarFamily)
        outcomes = []
        for block, own, sent in zip(
            code.blocks, code.block_llrs(llr), code.block_codewords(payload), strict=True
        ):
            codewords, outcome = self._decided(block, own, cancel)
            found, crc_ok = block.read(codewords)
            for_sent = np.where(codewords != sent, np.where(sent, -own, own), 0).astype(float)
            outcome["bit_errors"], outcome["crc_failed"] = (found != block.read(sent)[0]).sum(axis=1), ~crc_ok
            outcome["likelier"] = crc_ok & (for_sent.sum(axis=1) < -_TIE * np.abs(for_sent).sum(axis=1))
            outcomes.append(outcome)
        return report.notable(report.of_frames(outcomes))

    def trial_code(self, length: int, like: Shape | None) -> tuple[Code, float]:
        return trial_polar_code(
            length, None if self.default_crc == "none" else "crc8", like
        ), self.trial_ebn0_db
