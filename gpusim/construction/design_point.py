"""The point that a code is designed for."""

import math
from collections.abc import Callable
from typing import Any

from gpusim.channels.levels import Level, only_axis
from gpusim.channels.medium import Medium
from gpusim.support import checks
from gpusim.support.checks import InputError
from gpusim.support.roots import root_between

_BLER_OF_A_DEEP_FADE = 1e-2


def given_level(prefix: str = "", **values: Any) -> Level | None:
    """From a value or None for each axis. `prefix` makes an axis its key."""
    given = {prefix + axis: value for axis, value in values.items() if value is not None}
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} are given; a code is designed for one point.")
    for key, value in given.items():
        checks.number(key, value)
    return Level(axis := only_axis(**values), values[axis]) if given else None


def check_design_axis(level: Level | None, medium: Medium) -> None:
    if level and level.axis not in medium.axes:
        raise InputError(
            f"constructor.design_{level.axis} is no point of channel={medium.channel}; "
            f"give constructor.design_{medium.axes[0]}."
        )


def ceiling_under_block_fading(log10_bound: Callable[[Level], float]) -> Level:
    """Frames fail in deep fades, so a code for the mean SNR is a poor one. This is the best point to design for.

    Args:
        log10_bound: of the code designed at a point, with a new fade on each symbol.
    """

    def excess(ebn0_db: float) -> float:
        return math.asinh(log10_bound(Level("ebn0_db", ebn0_db)) - math.log10(_BLER_OF_A_DEEP_FADE))

    return Level("ebn0_db", 80 if excess(80) >= 0 else round(root_between(excess, -20, 80, 0.01), 1))
