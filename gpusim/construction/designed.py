"""What a curve asks of a design, and what it gets at each point."""

from pathlib import Path
from typing import NamedTuple, Protocol

from gpusim.channels.channel import Channel
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.codes.code import Code, Shape
from gpusim.construction.export import write_pc
from gpusim.construction.reliability import Reliability


class Designed(NamedTuple):
    code: Code
    sc_bound: float | None = None
    """At the operating point. None under block fading, on a user's channel, and for a code that is not polar."""
    sc_bound_lower: float | None = None
    """From a constructor that bounds it on both sides."""
    reliability: Reliability | None = None
    """Its best positions are the code's. None for a standard's code, which needs no code file."""
    channel: Channel | None = None
    """The one designed for, or the AWGN channel of its mean capacity."""

    @property
    def verdict(self) -> str:
        if self.sc_bound is None:
            return "no SC bound is known for this channel"
        if self.sc_bound_lower is None or self.reliability is None:
            return f"the SC bound is {self.sc_bound:.3e}"
        shape = self.code.shape
        undecided = self.reliability.undecided(self.code.info_bits + shape.crc.width)
        bounds = f"the SC bound lies between {self.sc_bound_lower:.3e} and {self.sc_bound:.3e}"
        return f"{bounds}; the bounds leave {undecided} of {shape.mother_length} indices undecided"

    def write_code(self, path: Path) -> None:
        """A .pc file, where there is a `reliability`."""
        assert self.reliability and self.channel
        write_pc(path, self.reliability.order, self.channel)


class CurveDesign(Protocol):
    """A code for each point of a curve: a Design or a FixedDesign."""

    @property
    def shape(self) -> Shape: ...

    @property
    def info_bits(self) -> int: ...

    @property
    def medium(self) -> Medium: ...

    @property
    def described(self) -> dict[str, object]:
        """As a curve's settings, without the medium's."""

    @property
    def digest(self) -> str:
        """Of the user's file, constructor or code, and not of the medium's function; else empty."""

    @property
    def source(self) -> str:
        """The path of the file that holds the code; else empty."""

    def on(self, medium: Medium) -> "CurveDesign":
        """The same design on another channel."""

    def at(self, level: Level) -> Designed: ...

    def log10_bler_estimate(self, level: Level) -> float:
        """Quick and rough: it places the points of `auto`."""
