"""Piecewise approximations of phi: Chung's, and AGA-2, -3 and -4 of Dai, Niu, Si, Dong and Lin (2017)."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpusim.construction.phi import Phi
from gpusim.support import checks
from gpusim.support.arrays import FloatArray
from gpusim.support.checks import InputError


@dataclass(frozen=True)
class Segment:
    """ln phi(t) = constant + linear x + quadratic x^2 with x = t^power, for t up to `upto`."""

    upto: float = math.inf
    constant: float = 0.0
    linear: float = 0.0
    quadratic: float = 0.0
    power: float = 1.0

    def log(self, mean: FloatArray) -> FloatArray:
        x = mean**self.power
        return self.constant + x * (self.linear + x * self.quadratic)

    def inverse_log(self, log_phi: FloatArray) -> FloatArray:
        fall = self.constant - log_phi
        root = np.sqrt(np.maximum(self.linear**2 - 4 * self.quadratic * fall, 0))
        # The falling branch's root, in the form that does not cancel when `fall` is tiny.
        return np.maximum(2 * fall / (root - self.linear), 0) ** (1 / self.power)


@dataclass(frozen=True)
class SegmentedPhi(Phi):
    """An approximation made of segments, in order of t, each with an analytic inverse.

    Args:
        segments: each must fall over its range, and the last must reach to infinity.
        shortcut: (tau, offset) makes f_c(t) = t - offset for t > tau.
    """

    segments: Sequence[Segment]
    shortcut: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "segments", tuple(self.segments))
        if not self.segments or self.segments[-1].upto != math.inf:
            raise InputError("segments must end with one that has no `upto`, and so reaches to infinity.")
        for number, (start, segment) in enumerate(zip([0.0, *self.joints], self.segments, strict=True)):
            _check_segment(f"segments[{number}]", start, segment)
        if self.shortcut:
            tau, offset = self.shortcut
            checks.positive_number("shortcut offset", offset, checks.positive_number("shortcut tau", tau))

    @property
    def joints(self) -> list[float]:
        return [segment.upto for segment in self.segments[:-1]]

    def log(self, mean: FloatArray) -> FloatArray:
        which = np.searchsorted(self.joints, mean)
        return np.piecewise(mean, self._masks(which), [segment.log for segment in self.segments])

    def inverse_log(self, log_phi: FloatArray) -> FloatArray:
        # Segments need not meet exactly: use the first that falls as far as `log_phi`.
        depths = [-float(segment.log(np.array(segment.upto))) for segment in self.segments[:-1]]
        which = np.searchsorted(list(itertools.accumulate(depths, max)), -log_phi)
        return np.piecewise(log_phi, self._masks(which), [segment.inverse_log for segment in self.segments])

    def _masks(self, which: np.ndarray) -> list[np.ndarray]:
        return [which == number for number in range(len(self.segments))]

    def check_node(self, mean: FloatArray) -> FloatArray:
        if self.shortcut is None:
            return super().check_node(mean)
        tau, offset = self.shortcut
        return np.piecewise(mean, [mean <= tau], [super().check_node, lambda large: large - offset])


def _check_segment(key: str, start: float, segment: Segment) -> None:
    for name in ("constant", "linear", "quadratic"):
        checks.number(f"{key}.{name}", getattr(segment, name))
    checks.number(f"{key}.power", segment.power, 0.1, 3)
    if segment.upto != math.inf:
        checks.number(f"{key}.upto", segment.upto)
    if segment.upto <= start:
        raise InputError(f"{key}.upto={segment.upto} must be above the joint before it, {start}.")
    rises = (
        segment.quadratic > 0 and segment.linear + 2 * segment.quadratic * segment.upto**segment.power >= 0
    )
    if segment.linear >= 0 or rises:
        raise InputError(
            f"{key} must fall all the way from t=0 to t={segment.upto} to have an inverse: "
            "make `linear` negative and `quadratic` small enough."
        )
    if segment.log(np.array(start)) >= math.log(2):
        raise InputError(f"{key} reaches phi >= 2, where 1 - (1 - phi)^2 is not positive; lower `constant`.")


_CHUNG = {"constant": 0.0218, "linear": -0.4527, "power": 0.86}


class ChungPhi(Phi):
    """Chung's two segments, flaw included: phi exceeds 1 below t = 0.0294."""

    joints = (10.0,)
    _first = Segment(upto=10, **_CHUNG)

    @staticmethod
    def _second(mean: FloatArray) -> FloatArray:
        return np.log(math.pi / mean) / 2 - mean / 4 + np.log1p(-10 / (7 * mean))

    def _invert_second(self, log_phi: FloatArray) -> FloatArray:
        mean = np.maximum(-4 * log_phi, 10)
        for _ in range(6):  # Newton's method
            slope = -1 / (2 * mean) - 1 / 4 + 10 / (mean * (7 * mean - 10))
            mean = mean - (self._second(mean) - log_phi) / slope
        return mean

    def log(self, mean: FloatArray) -> FloatArray:
        return np.piecewise(mean, [mean < 10], [self._first.log, self._second])

    def inverse_log(self, log_phi: FloatArray) -> FloatArray:
        # The segments overlap in value around t = 10; the first wins wherever it gives t < 10.
        in_first = log_phi > self._first.log(np.array(10.0))
        return np.piecewise(log_phi, [in_first], [self._first.inverse_log, self._invert_second])


CHUNG = ChungPhi()

AGA2 = SegmentedPhi(
    [Segment(7.0633, linear=-0.4212, quadratic=0.0116), Segment(constant=-0.3169, linear=-0.2944)],
    shortcut=(9.4177, 2.3544),
)

_LAST_TWO = [Segment(9.2254, **_CHUNG), Segment(constant=-0.4254, linear=-0.2832)]

AGA3 = SegmentedPhi(
    [Segment(0.6357, linear=-0.4908, quadratic=0.06725), *_LAST_TWO], shortcut=(11.673, 2.4476)
)

AGA4 = SegmentedPhi(
    [
        Segment(0.1910, linear=-0.4992, quadratic=0.1047),
        Segment(0.7420, constant=math.log(0.9981), linear=-0.4795, quadratic=0.05315),
        *_LAST_TWO,
    ],
    shortcut=AGA3.shortcut,
)
