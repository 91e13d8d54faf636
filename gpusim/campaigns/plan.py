"""What is simulated, read from a caller's arguments: a design on its channel, a decoder and a seed."""

import dataclasses
import functools
import itertools
import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpusim.campaigns.estimators import checked_estimator, setup_kind
from gpusim.channels.levels import Level, only_axis
from gpusim.channels.medium import Medium
from gpusim.codes.code import Code
from gpusim.construction.design import Design
from gpusim.construction.designed import CurveDesign
from gpusim.construction.fixed_design import FixedDesign
from gpusim.decoders.method import Method
from gpusim.decoders.settings import Decoder, method_of
from gpusim.results.points import Curve
from gpusim.simulation.setup import Setup, check_pairing
from gpusim.simulation.stopping import Stop
from gpusim.support import checks
from gpusim.support.checks import InputError
from gpusim.support.identity import digest_of

log = logging.getLogger(__name__)

MAX_POINTS = 10_000

CodeLike = CurveDesign | Code
DecoderLike = Decoder | str | Callable[..., Any] | None
ChannelLike = str | Callable[..., Any] | None
Values = float | Iterable[float] | str | None


class Points(NamedTuple):
    axis: str
    values: tuple[float, ...] | None
    """From the worst channel to the best. None is `auto`."""

    @staticmethod
    def given(medium: Medium, **by_axis: Values) -> "Points":
        """By one of the axes; by none, they are `auto` on the channel's own."""
        named = {axis: value for axis, value in by_axis.items() if value is not None}
        axis = only_axis(**named) if named else medium.axes[0]
        medium.check_axis(axis)
        value: Any = named.get(axis, "auto")
        if isinstance(value, str) and value == "auto":
            return Points(axis, None)
        value = value.tolist() if hasattr(value, "tolist") else value
        listed = list(itertools.islice(value, MAX_POINTS + 1)) if isinstance(value, Iterable) else [value]
        if not listed or isinstance(value, str):
            some = ("[0.01,0.02]", "0.01,0.05,0.01") if axis == "probability" else ("[1,1.5,2]", "1,3,0.5")
            raise InputError(
                f"{axis}={value} names no point; give auto, a number, a list such as {some[0]}, "
                f"or with -m range({some[1]})."
            )
        if len(listed) > MAX_POINTS:
            raise InputError(f"{axis} lists too many points; a curve has at most {MAX_POINTS}.")
        levels = {Level(axis, each) for each in listed}
        for level in levels:
            medium.at(level, 1.0)  # refuses a probability that this channel cannot have
        return Points(axis, tuple(sorted((each.value for each in levels), reverse=axis == "probability")))

    @property
    def levels(self) -> list[Level]:
        return [Level(self.axis, value) for value in self.values or ()]


def one_level(**by_axis: Any) -> Level:
    return Level(axis := only_axis(**by_axis), by_axis[axis])


def checked_stop(stop: object) -> Stop:
    if not isinstance(stop, Stop | None):
        raise InputError(f"stop={stop} must be a Stop, such as Stop(frame_errors=100).")
    return stop or Stop()


def _on_its_channel(code: Any, channel: ChannelLike, settings: dict[str, Any]) -> CurveDesign:
    given = {name: value for name, value in settings.items() if value is not None}
    if isinstance(code, Design | FixedDesign):
        own = {name: getattr(code.medium, name) for name in settings} | given
        return code.on(Medium.given(channel, **own) if channel else dataclasses.replace(code.medium, **own))
    if not hasattr(code, "send"):
        raise InputError(
            f"code must be a Design, a PolarCode such as construct() gives, or an NRCode, not a {type(code).__name__}."
        )
    medium, meant = Medium.given(channel or "awgn", **given), getattr(code, "designed_for", None)
    for name, left_out in (("channel", not channel), ("modulation", "modulation" not in given)):
        if meant and left_out and getattr(meant, name) != getattr(medium, name):
            message = "The code was designed for %s=%s, and with `%s` left out it is simulated on %s."
            log.warning(message, name, getattr(meant, name), name, getattr(medium, name))
    return FixedDesign(code, medium)


@dataclass(frozen=True)
class Plan:
    design: CurveDesign
    method: Method
    seed: int = 0
    estimator: str = "plain"

    @staticmethod
    def given(
        code: CodeLike,
        decoder: DecoderLike,
        seed: object,
        channel: ChannelLike,
        estimator: str = "plain",
        **medium: Any,
    ) -> "Plan":
        """A design keeps its own channel and modulation where none is given, and a ready code gets BPSK on AWGN."""
        design = _on_its_channel(code, channel, medium)
        check_pairing(design.shape, design.medium)
        chosen = checked_estimator(estimator, design.shape, design.medium)
        return Plan(design, method_of(decoder, design.shape), checks.whole_number("seed", seed, 0), chosen)

    @functools.cached_property
    def curve(self) -> Curve:
        """Read it before a user's function is first called, which may change what its digest covers."""
        design = self.design
        functions = getattr(self.method, "function", None), design.medium.function
        digests = [function.digest for function in functions if function]
        digest = digest_of(design.digest, *digests) if digests else design.digest
        return Curve.of(design.described | design.medium.described | self.method.described, digest)

    def setup(self, level: Level, code: Code | None = None, estimator: str | None = None) -> Setup:
        """Every point's is made here. `code` is the design's at that level, if it is at hand."""
        design = self.design
        code = code or (design.code if isinstance(design, FixedDesign) else design.at(level).code)
        return setup_kind(estimator or self.estimator)(code, self.method, design.medium, level, self.seed)
