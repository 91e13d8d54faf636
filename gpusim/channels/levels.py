"""Where on a curve a point lies."""

from dataclasses import dataclass

from gpusim.support import checks
from gpusim.support.checks import InputError

DECIBEL_AXES = ("ebn0_db", "esn0_db")
AXES = (*DECIBEL_AXES, "probability")
LEAST_PROBABILITY = 1e-7
"""A bit is hit by comparing 32 random bits, which resolve this to 0.1%."""


@dataclass(frozen=True, order=True)
class Level:
    """An Eb/N0, an Es/N0 for each modulation symbol, or the probability that a bit is flipped or erased."""

    axis: str
    value: float

    def __post_init__(self) -> None:
        if checks.one_of("the axis", self.axis, AXES) == "probability":
            value = float(f"{checks.number(self.axis, self.value, LEAST_PROBABILITY, 1):.9g}")
        else:
            value = checks.decibels(self.axis, self.value)
        object.__setattr__(self, "value", value)

    def __str__(self) -> str:
        return {"ebn0_db": "{:g} dB", "esn0_db": "Es/N0 {:g} dB", "probability": "p = {:g}"}[
            self.axis
        ].format(self.value)


def only_axis(**given: object) -> str:
    """The one of `AXES` that is not None."""
    named = [axis for axis, value in given.items() if value is not None]
    if len(named) != 1:
        found = f"{' and '.join(named)} are" if named else "none is"
        raise InputError(f"Give the points by one of {', '.join(AXES)}; {found} given.")
    return named[0]
