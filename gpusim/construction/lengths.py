"""How a design reaches its length."""

import functools
import logging

from gpusim.codes.polar.rate_matching import MODES, RateMatching
from gpusim.construction.naming import Choice
from gpusim.support import checks
from gpusim.support.arrays import BoolArray, IntArray
from gpusim.support.checks import InputError

warn_once = functools.cache(logging.getLogger(__name__).warning)


def _best_mode(length: int, count: int, choice: Choice) -> str:
    """By the measurement in docs/lengths.md."""
    rate, share = count / length, length / (1 << (length - 1).bit_length())
    if choice.is_file:  # the mother length must not depend on the rate
        return "shorten"
    if choice.follows_positions:  # just above a power of two, repetition does as well with half the decoder
        return "shorten" if rate >= 0.45 else "repeat" if share <= 17 / 32 else "puncture"
    if share >= 3 / 4:
        return "puncture" if rate < 0.37 else "shorten"
    return "repeat" if rate + 2 * share < 1.6 else "shorten"


def matching_for(length: int, count: int, mode: str, choice: Choice) -> RateMatching:
    """For `count` bits of payload and CRC."""
    checks.one_of("code.rate_matching", mode, ("auto", *MODES))
    matching = RateMatching.of(length, _best_mode(length, count, choice) if mode == "auto" else mode)
    if matching.mode == "none" and mode != "auto":
        warn_once("code.rate_matching=%s has no effect at code.length=%d, a power of two.", mode, length)
    if count > matching.mother_length:
        raise InputError(
            f"code.rate_matching=repeat reaches code.length={length} from {matching.mother_length} positions, "
            f"too few for {count} bits of payload and CRC; choose shorten."
        )
    return matching


def matching_of_file(
    matching: RateMatching, auto: bool, order: IntArray | None, unfrozen: BoolArray, source: str
) -> RateMatching:
    """With `auto`, a file that was made for puncturing gets it. A set cannot skip positions, as an order does."""
    if matching.mode not in ("shorten", "puncture"):
        return matching
    other = RateMatching.of(matching.length, "puncture" if matching.mode == "shorten" else "shorten")
    if order is not None:
        return other if auto and other.pre_frozen[order[matching.length :]].all() else matching
    clashes, other_fits = (
        (unfrozen & matching.pre_frozen).nonzero()[0],
        not (unfrozen & other.pre_frozen).any(),
    )
    if clashes.size and not (auto and other_fits):
        raise InputError(
            f"{source} leaves position {clashes[0]} unfrozen, which code.rate_matching={matching.mode} must freeze "
            f"at code.length={matching.length}; "
            + (f"try code.rate_matching={other.mode}." if other_fits else "freeze it, or give an ordering.")
        )
    return other if clashes.size else matching
