"""Takes the keys that are given, and for the rest finds the reading that is clearly most like a polar code."""

import functools
import re
from typing import NamedTuple

import numpy as np

from gpusim.construction.code_files.meaning import (
    MASKS,
    ORDERINGS,
    PACKED,
    SCORES,
    SETS,
    CodeList,
    Family,
    Reading,
    family_of,
)
from gpusim.construction.code_files.plausibility import are_many, clearly_better, in_either_order
from gpusim.support.arrays import BoolArray
from gpusim.support.checks import InputError


class Keys(NamedTuple):
    kind: str
    base: int | None
    bit_reversed: bool


class Guess(NamedTuple):
    code: CodeList
    reading: Reading
    unfrozen: BoolArray
    plausible: bool
    question: str = ""
    """What the user must settle before it is used."""
    remark: str = ""
    """What the user should know if it is."""


def named_side(name: str) -> str:
    """`info` or `frozen`, if the last part of the name that speaks of either speaks of one alone."""
    for part in reversed(name.lower().split(".")):
        part = re.sub(r"(un|non|not)[_-]?frozen", "info", part)
        if len(sides := [side for side in ("info", "frozen") if side in part]) == 1:
            return sides[0]
    return ""


def family_by_values(code: CodeList) -> Family:
    """A list with a few slips still belongs to its family, so that the slips are named."""
    values, size = code.numbers.values, code.size
    whole = values[np.isfinite(values) & (values == np.round(values))]
    indices = np.unique(whole[(whole >= 0) & (whole <= max(size, code.length))]).size
    in_words = code.numbers.words is not None
    if size < code.length and not (indices == size and size in (code.count, code.length - code.count)):
        bits = code.packed_bits
        if bits is not None and (
            in_words or (indices < size and bits.sum() in (code.count, code.length - code.count))
        ):
            return PACKED
        if in_words and indices < 0.75 * size:
            return PACKED
    if size > 2 and size - whole.size < 3 and np.isin(values, (0, 1)).mean() > 0.7 and values.min() >= 0:
        return MASKS
    if code.numbers.is_pc or (
        size >= code.length and indices >= 0.75 * size and size - whole.size <= size / 8
    ):
        return ORDERINGS
    # The start of a longer ordering could pass for scores.
    like_indices = np.unique(whole[(whole >= 0) & (whole <= 32 * size)]).size == size
    if (size == code.length and not like_indices) or whole.size < size / 2:
        return SCORES
    return ORDERINGS if size >= code.length else SETS


def _readings(code: CodeList, family: Family, keys: Keys) -> list[Reading]:
    """Those that leave the right number of positions unfrozen."""
    values = code.numbers.values
    kinds = [keys.kind] if keys.kind != "auto" else ["best_first"] if code.numbers.is_pc else list(family)
    if family == PACKED and keys.kind in MASKS:  # the order of the bits is left open
        kinds = [kind for kind in PACKED if named_side(kind) == named_side(keys.kind)]
    if family not in (ORDERINGS, SCORES):
        sizes = {kind: int(code.unfrozen(Reading(kind, 0, False)).sum()) for kind in kinds}
        if code.count not in sizes.values():
            found = " or ".join(f"{sizes[kind]} as constructor.kind={kind}" for kind in kinds[:2])
            short = family == SETS and np.ptp(values) == code.size - 1
            raise InputError(
                f"{code.title} leaves unfrozen {found}, and payload and CRC take {code.count} of code.length="
                f"{code.length}; set code.info_bits, code.crc or code.length to match."
                + (f" As an ordering it serves lengths up to {code.size}." if short else "")
            )
        kinds = [kind for kind in kinds if sizes[kind] == code.count]
    if family not in (ORDERINGS, SETS) or keys.base is not None:
        bases = [keys.base or 0]
    else:
        bases = [0] if 0 in values else [1] if family == ORDERINGS or code.length in values else [0, 1]
    word_orders = (False, True) if family == PACKED and code.size > 1 else (False,)
    return [
        Reading(kind, base, keys.bit_reversed, last)
        for last in word_orders
        for kind in kinds
        for base in bases
    ]


def _best_of(code: CodeList, family: Family, keys: Keys) -> Guess:
    readings = _readings(code, family, keys)
    unfrozen = functools.cache(code.unfrozen)
    faults = {reading: in_either_order(unfrozen(reading)) for reading in readings}
    best = min(readings, key=faults.__getitem__)
    close = [each for each in readings if each == best or not clearly_better(faults[best], faults[each])]
    side = named_side(code.numbers.name) if keys.kind == "auto" and family not in (ORDERINGS, SCORES) else ""
    close = [each for each in close if each.kind.startswith(side)] or close
    if keys.kind != "auto":  # no key gives the order of words, so it is as written unless clearly not
        close = [each for each in close if not each.last_word_first] or close
    best = min(close, key=faults.__getitem__)
    guess = Guess(code, best, unfrozen(best), not are_many(faults[best], unfrozen(best)))
    for other in close:
        if not np.array_equal(unfrozen(other), guess.unfrozen):
            key = "base" if other.base != best.base and other.kind == best.kind else "kind"
            choices = dict.fromkeys(getattr(each, key) for each in readings if each in close)
            either = " or ".join(f"constructor.{key}={choice}" for choice in choices)
            return guess._replace(question=f"{code.title} can be read in two ways; say which with {either}.")
    # Words read from the other end, with the other sense, give the dual code, which is as plausible.
    if not best.kind.startswith(side) and (family == PACKED or not guess.plausible):
        return guess._replace(
            question=f"{code.title} is named for the {side} positions, and as such does not give a code with "
            f"{code.count} unfrozen; set code.info_bits to match, or constructor.kind={best.kind}."
        )
    return guess


def _disorder(guess: Guess) -> int:
    """Violations by the whole order, in its better direction."""
    order = guess.code.order(guess.reading)
    assert order is not None
    ranks = np.argsort(order)
    forwards = in_either_order(-ranks)
    return forwards and min(forwards, in_either_order(ranks))


def _ordering_or_ranks(ordering: Guess, ranks: Guess) -> Guess:
    """A permutation lists the positions by rank, or gives each position's rank: one is the other's inverse."""
    if np.array_equal(ordering.unfrozen, ranks.unfrozen) and not ordering.question:
        return ranks if clearly_better(_disorder(ranks), _disorder(ordering)) else ordering
    here = in_either_order(ordering.unfrozen), in_either_order(ranks.unfrozen)
    overall = _disorder(ordering), _disorder(ranks)
    if clearly_better(*overall) or (clearly_better(*here) and not clearly_better(*overall[::-1])):
        return ordering
    named = "rank" in ranks.code.numbers.name.lower()
    if not clearly_better(*here) and (clearly_better(*overall[::-1]) or clearly_better(*here[::-1]) or named):
        return ranks
    either = f"If it gives each position's rank, set constructor.kind={ranks.reading.kind}."
    if ordering.question:
        return ordering._replace(question=f"{ordering.question} {either}")
    remark = f"{ordering.code.title} is read as constructor.kind={ordering.reading.kind}. {either}"
    return ordering._replace(remark=remark) if overall[1] <= overall[0] else ordering


def guess_reading(code: CodeList, keys: Keys) -> Guess:
    """Raises InputError if the list cannot be this code at all."""
    if code.numbers.fault:
        raise InputError(code.numbers.fault)
    auto, steps = (
        keys.kind == "auto",
        np.diff(np.nan_to_num(code.numbers.values, posinf=1e300, neginf=-1e300)),
    )
    family = family_by_values(code) if auto else family_of(keys.kind)
    if family == MASKS and not auto and family_by_values(code) == PACKED:
        family = PACKED
    code.check(family, keys.base)
    if auto and family == ORDERINGS and 8 < code.size > code.count and (steps == 1).all():
        raise InputError(
            f"{code.title} only counts upwards; if that is the ordering, say so with constructor.kind."
        )
    guess = _best_of(code, family, keys)
    if auto and family == ORDERINGS and not code.numbers.is_pc:
        if code.size > 64 and not _disorder(guess):  # ranks could do no better, and long ones cost seconds
            return guess
        return _ordering_or_ranks(guess, _best_of(code, SCORES, keys))
    if family == SCORES and not guess.question:
        tied = code.tied(guess.reading)
        if tied and np.unique(code.numbers.values).size <= 2:
            raise InputError(
                f"{code.title} has two values, and neither at {code.count} positions; set code.info_bits to match."
            )
        if auto and (not guess.plausible or (code.size > 4 and ((steps >= 0).all() or (steps <= 0).all()))):
            return guess._replace(
                plausible=False,
                question=f"{code.title} is no list of indices, and does not look like a value for each position; "
                f"if it is one, say so with constructor.kind={' or '.join(SCORES)}.",
            )
        if tied:
            return guess._replace(
                remark=f"{code.title} gives {tied} positions the value at which the frozen ones begin; "
                "polarization weight decides among them."
            )
    return guess
