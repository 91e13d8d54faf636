"""The channel and the modulation as settings, and the stage that they make at each point."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpusim.channels.bpsk import Bpsk
from gpusim.channels.discrete import Discrete
from gpusim.channels.levels import DECIBEL_AXES, Level
from gpusim.channels.python import UserChannel
from gpusim.channels.qam import Qam
from gpusim.channels.stage import Stage
from gpusim.support import checks
from gpusim.support.checks import InputError
from gpusim.support.functions import UserFunction

SYMBOL_BITS = {"bpsk": 1, "qpsk": 2, "qam16": 4, "qam64": 6, "qam256": 8}
DEMAPPERS = ("exact", "max_log")
MAX_COHERENCE = 2**24


def _gaussian(medium: "Medium", level: Level, rate: float) -> Stage:
    bits, fades = medium.symbol_bits, medium.coherence * ("coherence" in KINDS[medium.channel].settings)
    per_bit = 10 ** (level.value / 10) * (rate if level.axis == "ebn0_db" else 1 / bits)
    if bits <= 2:
        return Bpsk(1 / (2 * per_bit), fades * bits)
    return Qam(1 / (2 * bits * per_bit), bits, fades, medium.demapper == "max_log")


def _flipping(medium: "Medium", level: Level, rate: float) -> Stage:
    return Discrete(checks.number("with channel=bsc, probability", level.value, high=0.5), erases=False)


def _users(medium: "Medium", level: Level, rate: float) -> UserChannel:
    assert medium.function
    return UserChannel(medium.function, medium.in_decibels(level, rate)["ebn0_db"], rate)


class Kind(NamedTuple):
    stage: Callable[["Medium", Level, float], Stage | UserChannel]
    axes: tuple[str, ...]
    settings: tuple[str, ...] = ()


KINDS = {
    "awgn": Kind(_gaussian, DECIBEL_AXES, ("modulation", "demapper")),
    "rayleigh": Kind(_gaussian, DECIBEL_AXES, ("modulation", "demapper", "coherence")),
    "bsc": Kind(_flipping, ("probability",)),
    "bec": Kind(lambda medium, level, rate: Discrete(level.value, erases=True), ("probability",)),
    "python": Kind(_users, DECIBEL_AXES, ("function",)),
}
_KEYS = {
    "modulation": "modulation",
    "demapper": "modulation.demapper",
    "coherence": "channel.coherence",
    "function": "channel.function",
}


@dataclass(frozen=True)
class Medium:
    channel: str = "awgn"
    modulation: str = "bpsk"
    demapper: str = "exact"
    coherence: int = 1
    """The symbols that share a fade."""
    function: UserFunction | None = None

    @staticmethod
    def given(channel: object, **settings: Any) -> "Medium":
        """From a channel's name or a user's function. A setting that is None has its default."""
        if callable(channel):
            channel, settings = "python", settings | {"function": channel}
        if channel == "python":
            settings["function"] = UserFunction.given("channel.function", settings.get("function"))
        return Medium(str(channel), **{key: value for key, value in settings.items() if value is not None})

    def __post_init__(self) -> None:
        kind = KINDS[checks.one_of("channel", self.channel, KINDS)]
        checks.one_of("modulation", self.modulation, SYMBOL_BITS)
        checks.one_of("modulation.demapper", self.demapper, DEMAPPERS)
        coherence = checks.whole_number("channel.coherence", self.coherence, 1, MAX_COHERENCE)
        object.__setattr__(self, "coherence", coherence)
        for name, key in _KEYS.items():
            if name not in kind.settings and getattr(self, name) != getattr(Medium, name):
                owners = " or ".join(each for each, other in KINDS.items() if name in other.settings)
                raise InputError(f"{key} belongs to channel={owners}, and the channel is {self.channel}.")

    @property
    def axes(self) -> tuple[str, ...]:
        return KINDS[self.channel].axes

    @property
    def symbol_bits(self) -> int:
        return SYMBOL_BITS[self.modulation]

    @property
    def described(self) -> dict[str, object]:
        """As a curve's settings: the channel, and what is not at its default."""
        own = {name: getattr(self, name) for name in ("modulation", "demapper", "coherence")}
        changed = {name: value for name, value in own.items() if value != getattr(Medium, name)}
        named = {"channel_function": self.function.name} if self.function else {}
        return {"channel": self.channel, **changed, **named}

    def check_axis(self, axis: str) -> None:
        if axis not in self.axes:
            raise InputError(
                f"channel={self.channel} takes its points by {' or '.join(self.axes)}, not {axis}."
            )

    def in_decibels(self, level: Level, rate: float) -> dict[str, float]:
        """The point on both axes that are in dB; nothing for a probability."""
        if level.axis not in DECIBEL_AXES:
            return {}
        gap = 10 * math.log10(rate * self.symbol_bits)
        return {"ebn0_db": level.value - gap, "esn0_db": level.value + gap, level.axis: level.value}

    def at(self, level: Level, rate: float) -> Stage | UserChannel:
        """`rate` counts the payload alone."""
        self.check_axis(level.axis)
        return KINDS[self.channel].stage(self, level, rate)
