"""Orders that hold for every channel: 5G's sequence, polarization weight, and Reed-Muller's row weight."""

import abc
import dataclasses
from dataclasses import dataclass

import numpy as np

from gpusim.codes.nr.tables import SEQUENCE
from gpusim.construction.estimates import standard_estimates
from gpusim.construction.positions import PositionLaws
from gpusim.construction.reliability import Reliability, UnequalConstructor, polarization_weight
from gpusim.support.arrays import FloatArray
from gpusim.support.checks import InputError


class FixedOrder(UnequalConstructor):
    needs_channel = False

    @abc.abstractmethod
    def score(self, length: int) -> FloatArray: ...

    def reliability_for(self, positions: PositionLaws) -> Reliability:
        return dataclasses.replace(standard_estimates(positions), score=self.score(positions.length))


@dataclass(frozen=True)
class NrSequence(FixedOrder):
    """3GPP TS 38.212, table 5.3.1.2-1."""

    def fitted(self, length: int, count: int) -> "NrSequence":
        if length > len(SEQUENCE):
            raise InputError(
                f"constructor=nr orders at most {len(SEQUENCE)} positions, and this code.length needs {length}; "
                "constructor=pw serves any length."
            )
        return self

    def score(self, length: int) -> FloatArray:
        return np.argsort(SEQUENCE)[:length].astype(float)


@dataclass(frozen=True)
class PolarizationWeight(FixedOrder):
    def score(self, length: int) -> FloatArray:
        return polarization_weight(length)


@dataclass(frozen=True)
class ReedMuller(FixedOrder):
    """The heaviest rows first. Equal scores go by polarization weight, as in any order."""

    def score(self, length: int) -> FloatArray:
        return np.bitwise_count(np.arange(length)).astype(float)
