"""Warns of a code that is poor by its SC bound, and names the reading that would mend it.

Codes are compared by the SNR at which their bound reaches 1%. That does not depend on the points or the channel
of a run, where every bound may be 1 or next to 0.
"""

import functools
import logging
import math
from collections.abc import Callable, Iterator

import numpy as np

from gpusim.construction.code_files.guess import Guess
from gpusim.construction.code_files.meaning import ORDERINGS, SCORES, SETS, family_of
from gpusim.construction.code_files.numbers import is_permutation
from gpusim.construction.code_files.plausibility import are_many, clearly_better, violations
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.gaussian import log10_error_probability, log_means_below
from gpusim.support.arrays import BoolArray, FloatArray, IntArray

log = logging.getLogger(__name__)

_BOUND = 0.01
_STEP_DB = 0.5
_POOR_DB = 1.0
_HOPELESS_DB = 3.0


class Yardstick:
    """Measures codes of one size against the exact GA's design, on the AWGN channel.

    Args:
        usable: the design takes only so many first positions, as a shortened code must.
    """

    def __init__(self, length: int, count: int, usable: int | None = None) -> None:
        self._stages = length.bit_length() - 1
        self._errors = functools.lru_cache(max(2, 2**24 // length))(self._error_probabilities)
        shannon_db = 10 * math.log10((4 ** (count / length) - 1) / 2)
        self._designed = self._crossing(
            lambda errors: np.partition(errors[:usable], count - 1)[:count], round(shannon_db / _STEP_DB) + 1
        )

    def _error_probabilities(self, step: int) -> FloatArray:
        root = np.log([4 * 10 ** (step * _STEP_DB / 10)])  # the mean LLR is 4 Es/N0
        return 10 ** log10_error_probability(log_means_below(root, self._stages, EXACT.check_node_log)[0])

    def _crossing(self, unfrozen: Callable[[FloatArray], FloatArray], start: int) -> float:
        """In steps. All codes share the grid, so that each SNR is evolved once."""

        @functools.cache
        def excess(step: int) -> float:
            return math.log(max(float(unfrozen(self._errors(step)).sum()), 1e-300) / _BOUND)

        low, high, stride = start, start + 1, 1
        while excess(low) <= 0:
            low, high, stride = low - stride, low, 2 * stride
        while excess(high) > 0:
            low, high, stride = high, high + stride, 2 * stride
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if excess(middle) > 0 else (low, middle)
        return low + excess(low) / (excess(low) - excess(high))

    def loss_db(self, unfrozen: BoolArray) -> float:
        crossing = self._crossing(lambda errors: errors[unfrozen], math.floor(self._designed))
        return max(0.0, crossing - self._designed) * _STEP_DB

    def sound_prefix(self, order: IntArray) -> int:
        """How many of the first positions make a code that is not poor."""
        errors = self._errors(math.ceil(self._designed + _POOR_DB / _STEP_DB))
        return int(np.searchsorted(np.cumsum(errors[order]), _BOUND))


def _other_readings(guess: Guess) -> Iterator[tuple[str, BoolArray]]:
    """What the code looks like and the keys that mend it, with the code that they give."""
    code, reading = guess.code, guess.reading
    family = family_of(reading.kind)
    changes = [("", "", reading)]
    for kind in family:
        if kind != reading.kind:
            changes.append(("inverted", f"constructor.kind={kind}", reading._replace(kind=kind)))
    if family in (ORDERINGS, SCORES) and is_permutation(code.numbers.values):
        looks, kinds = ("like ranks", SCORES) if family == ORDERINGS else ("like an ordering", ORDERINGS)
        base = int(code.numbers.values.min())
        changes += [
            (looks, f"constructor.kind={kind}", reading._replace(kind=kind, base=base)) for kind in kinds
        ]
    if family == SETS:
        base = 1 - reading.base
        changes.append(("off by one", f"constructor.base={base}", reading._replace(base=base)))
    for looks, key, other in changes[1:]:
        yield f"{looks}; try {key}", code.unfrozen(other)
    flip = f"constructor.bit_reversed={str(not reading.bit_reversed).lower()}"
    for looks, key, other in changes:
        doubt = f"{looks} and bit-reversed; try {key} {flip}" if key else f"bit-reversed; try {flip}"
        yield doubt, code.unfrozen(other._replace(bit_reversed=not reading.bit_reversed))
    if family != SETS:
        for shift in (1, -1):
            yield "off by one; check where its first position stands", np.roll(guess.unfrozen, shift)


def _mending_reading(guess: Guess, yardstick: Yardstick, loss: float, faults: int) -> str | None:
    mends: list[tuple[float, int, str]] = []
    for doubt, unfrozen in _other_readings(guess):
        theirs = violations(unfrozen)
        fewer, no_worse = clearly_better(theirs, faults), theirs <= faults or not are_many(theirs, unfrozen)
        if unfrozen.any() and (fewer or (no_worse and loss > _POOR_DB)):
            # With the other sense, a set or a mask has another size, and a yardstick of its own.
            count = int(unfrozen.sum())
            other = (yardstick if count == guess.code.count else Yardstick(unfrozen.size, count)).loss_db(
                unfrozen
            )
            if other < loss / 3 or (fewer and other < loss - 0.1):
                size = "" if count == guess.code.count else f", with {count} bits of payload and CRC"
                mends.append((round(other, 1), len(mends), doubt + size))
    return min(mends)[2] if mends else None


def _sorted_set_size(order: IntArray) -> int | None:
    """If the order is only an information set and then a frozen set, each sorted, the size of the first."""
    rising = np.diff(order) > 0
    breaks = np.flatnonzero(rising != (rising.mean() > 0.5))
    return int(breaks[0]) + 1 if order.size >= 32 and breaks.size == 1 else None


def _has_reed_muller_distance(unfrozen: BoolArray) -> bool:
    """No code of its size has heavier rows. Such codes are poor under SC on purpose: they are for lists."""
    weights = np.bitwise_count(np.arange(unfrozen.size))
    return bool(weights[unfrozen].min() == np.sort(weights)[-int(unfrozen.sum())])


def _verdict(guess: Guess, sent: int) -> str | None:
    code, unfrozen = guess.code, guess.unfrozen
    usable = code.length if unfrozen[sent:].any() else sent
    yardstick = Yardstick(code.length, code.count, usable)
    faults = violations(unfrozen | (np.arange(code.length) >= usable))
    loss, order = yardstick.loss_db(unfrozen), code.order(guess.reading)
    if not faults and (loss <= _POOR_DB or _has_reed_muller_distance(unfrozen)):
        return None
    cost = f"By its SC bound it needs {loss:.1f} dB more than a designed code."
    if doubt := _mending_reading(guess, yardstick, loss, faults):
        return f"looks {doubt}. {cost}"
    hopeless = loss > _HOPELESS_DB and not _has_reed_muller_distance(unfrozen)
    if order is not None and loss > _POOR_DB:
        sound = _sorted_set_size(order) or (yardstick.sound_prefix(order) if hopeless else 0)
        if sound != code.count and (sound >= code.count / 2 or _sorted_set_size(order)):
            mend = "code.crc=none or a smaller" if sound < code.count else "a larger"
            return (
                f"is good for {sound} unfrozen positions, and payload and CRC take {code.count}; "
                f"try {mend} code.info_bits. {cost}"
            )
    if hopeless or (
        loss > _POOR_DB and are_many(faults, unfrozen) and not _has_reed_muller_distance(unfrozen)
    ):
        return (
            "freezes many positions that are better than its unfrozen ones, and no other reading mends it; "
            f"check code.length, code.crc and constructor.column. {cost}"
        )
    return None


def judge(guess: Guess, sent: int) -> None:
    """A code that freezes all positions from `sent` on is measured against shortened ones."""
    if guess.remark:
        log.warning("%s", guess.remark)
    if verdict := _verdict(guess, sent):
        log.warning("The code in %s %s", guess.code.title, verdict)
