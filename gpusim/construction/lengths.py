"""How a design reaches its length."""

import functools
import logging

from gpusim.codes.polar.rate_matching import MODES, RateMatching
from gpusim.support import checks
from gpusim.support.arrays import BoolArray
from gpusim.support.checks import InputError

warn_once = functools.cache(logging.getLogger(__name__).warning)


def _best_mode(length: int, count: int, follows_positions: bool) -> str:
    """By the measurement in docs/lengths.md."""
    return "puncture" if follows_positions and count / length < 0.4 else "shorten"


def matching_for(length: int, count: int, mode: str, follows_positions: bool) -> RateMatching:
    """For `count` bits of payload and CRC.

    Args:
        follows_positions: whether the constructor sees what rate matching does to each position.
    """
    checks.one_of("code.rate_matching", mode, ("auto", *MODES))
    matching = RateMatching.of(
        length, _best_mode(length, count, follows_positions) if mode == "auto" else mode
    )
    if matching.mode == "none" and mode != "auto":
        warn_once("code.rate_matching=%s has no effect at code.length=%d, a power of two.", mode, length)
    if count > matching.mother_length:
        raise InputError(
            f"code.rate_matching=repeat reaches code.length={length} from {matching.mother_length} positions, "
            f"too few for {count} bits of payload and CRC; choose shorten."
        )
    return matching


def check_given_set(unfrozen: BoolArray, matching: RateMatching, source: str) -> None:
    """A file's set cannot skip the pre-frozen positions, as an ordering does."""
    if (clashes := (unfrozen & matching.pre_frozen).nonzero()[0]).size:
        other = RateMatching.of(matching.length, "puncture" if matching.mode == "shorten" else "shorten")
        mend = (
            "give an ordering"
            if (unfrozen & other.pre_frozen).any()
            else f"try code.rate_matching={other.mode}"
        )
        raise InputError(
            f"{source} leaves position {clashes[0]} unfrozen, which code.rate_matching={matching.mode} must freeze "
            f"at code.length={matching.length}; {mend}."
        )
