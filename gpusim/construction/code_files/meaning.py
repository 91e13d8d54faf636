"""Decides what a list of numbers says about a code, and says so where it cannot."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpusim.construction.code_files.numbers import Numbers
from gpusim.construction.code_files.plausibility import bit_reversal, clearly_better, violations
from gpusim.support.arrays import BoolArray, IntArray
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)

ORDERINGS, SETS, MASKS = (
    ("best_first", "worst_first"),
    ("info_set", "frozen_set"),
    ("info_mask", "frozen_mask"),
)
KINDS = (*ORDERINGS, *SETS, *MASKS)


class Reading(NamedTuple):
    kind: str
    base: int
    bit_reversed: bool


@dataclass(frozen=True)
class CodeList:
    """A file's list, for a code of `length` positions of which `count` are unfrozen."""

    numbers: Numbers
    path: Path
    length: int
    count: int

    @property
    def _size(self) -> int:
        return self.numbers.values.size

    def _fault(self, place: int, problem: str) -> InputError:
        where = f"{self.numbers.unit} {self.numbers.lines[place]}"
        return InputError(f"{self.path}, {where}: {self.numbers.values[place]:.10g} {problem}.")

    def _family(self, kind: str) -> tuple[str, ...]:
        values = self.numbers.values
        if kind != "auto":
            return next(family for family in (ORDERINGS, SETS, MASKS) if kind in family)
        if self._size > 2 and np.isin(values, (0, 1)).mean() > 0.7:
            return MASKS
        return ORDERINGS if self.numbers.is_pc or self._size >= self.length else SETS

    def _check_values(self, family: tuple[str, ...], base: int | None) -> None:
        values = self.numbers.values
        if (odd := np.flatnonzero(~np.isfinite(values) | (values != np.round(values)))).size:
            raise self._fault(odd[0], "is not a whole number")
        if family == MASKS:
            if (odd := np.flatnonzero(~np.isin(values, (0, 1)))).size:
                raise self._fault(odd[0], "does not belong in a mask of 0 and 1")
            return
        size = max(self.length, 1 << round(np.log2(self._size))) if family == ORDERINGS else self.length
        low, high = (base, size - 1 + base) if base is not None else (0, size - int(0 in values))
        if (odd := np.flatnonzero((values < low) | (values > high))).size:
            hint = "" if base is None else f" with constructor.base={base}"
            hint += f" for code.length={self.length}" if family == SETS else ""
            raise self._fault(odd[0], f"is outside the indices {low} to {high}{hint}")
        _, first, inverse = np.unique(values, return_index=True, return_inverse=True)
        if (again := np.flatnonzero(first[inverse] != np.arange(self._size))).size:
            hint = ". If that 0 is a header, delete it" if values[0] == 0 == values[again[0]] else ""
            earlier = self.numbers.lines[first[inverse[again[0]]]]
            raise self._fault(
                again[0], f"is there twice; it first stands at {self.numbers.unit} {earlier}{hint}"
            )

    def _check_size(self, family: tuple[str, ...]) -> None:
        size = self._size
        if family == ORDERINGS and size & (size - 1):
            raise InputError(
                f"{self.path} has {size} indices, and an ordering has a power of two; is it cut short?"
            )
        if (family == ORDERINGS and size < self.length) or (family == MASKS and size != self.length):
            raise InputError(
                f"{self.path} has {size} positions, which does not serve code.length={self.length}."
            )

    def order(self, reading: Reading) -> IntArray | None:
        """Best first, if the list is an ordering."""
        if reading.kind not in ORDERINGS:
            return None
        indices: IntArray = self.numbers.values.astype(np.int64) - reading.base
        indices = bit_reversal(self._size)[indices] if reading.bit_reversed else indices
        return indices[indices < self.length][:: 1 if reading.kind == "best_first" else -1]

    def unfrozen(self, reading: Reading) -> BoolArray:
        mask, order = np.zeros(self.length, bool), self.order(reading)
        if order is not None:
            mask[order[: self.count]] = True
            return mask
        if reading.kind in MASKS:
            mask = self.numbers.values == 1
        else:
            mask[(self.numbers.values.astype(np.int64) - reading.base) % self.length] = True
        mask = mask[bit_reversal(self.length)] if reading.bit_reversed else mask
        return ~mask if reading.kind.startswith("frozen") else mask

    def _violations(self, reading: Reading) -> int:
        return violations(self.unfrozen(reading))

    def _either_order(self, reading: Reading) -> int:
        return min(self._violations(reading._replace(bit_reversed=flag)) for flag in (False, True))

    def _kinds_that_fit(self, family: tuple[str, ...], kind: str) -> list[str]:
        kinds = [kind] if kind != "auto" else ["best_first"] if self.numbers.is_pc else list(family)
        sizes = {
            each: int(self.unfrozen(Reading(each, 0, False)).sum()) for each in kinds if each not in ORDERINGS
        }
        if sizes and self.count not in sizes.values():
            found = " or ".join(f"{size} as constructor.kind={each}" for each, size in sizes.items())
            short = family == SETS and np.ptp(self.numbers.values) == self._size - 1
            raise InputError(
                f"{self.path} leaves unfrozen {found}, and payload and CRC take {self.count} of code.length="
                f"{self.length}; set code.info_bits or code.length to match."
                + (f" As an ordering it serves lengths up to {self._size}." if short else "")
            )
        return [each for each in kinds if sizes.get(each, self.count) == self.count]

    def _bases_that_fit(self, family: tuple[str, ...], base: int | None) -> list[int]:
        values = self.numbers.values
        if family == MASKS or base is not None:
            return [base or 0]
        return [0] if 0 in values else [1] if family == ORDERINGS or self.length in values else [0, 1]

    def _warn_of_better_readings(self, reading: Reading, family: tuple[str, ...]) -> None:
        other_kind = family[1 - family.index(reading.kind)]
        doubts = {f"inverted; check constructor.kind={reading.kind}": reading._replace(kind=other_kind)}
        if family == SETS:
            doubts[f"off by one; check constructor.base={reading.base}"] = reading._replace(
                base=1 - reading.base
            )
        flag = str(reading.bit_reversed).lower()
        doubts[f"bit-reversed; check constructor.bit_reversed={flag}"] = reading._replace(
            bit_reversed=not reading.bit_reversed
        )
        counts = {doubt: self._violations(other) for doubt, other in doubts.items()}
        if family == MASKS:
            shifted = (np.roll(self.unfrozen(reading), shift) for shift in (1, -1))
            counts["off by one"] = min(map(violations, shifted))
        doubt, own = min(counts, key=counts.__getitem__), self._violations(reading)
        if clearly_better(counts[doubt], own):
            log.warning("The code in %s looks %s.", self.path, doubt)
        elif own > min(self.count, self.length - self.count) / 2:
            log.warning(
                "The code in %s freezes many positions that are better than its unfrozen ones.", self.path
            )

    def reading(self, kind: str, base: int | None, bit_reversed: bool) -> Reading:
        """Takes what is given, and for the rest the reading that is clearly most like a polar code."""
        family = self._family(kind)
        self._check_values(family, base)
        self._check_size(family)
        if (
            kind == "auto"
            and family == ORDERINGS
            and 8 < self._size > self.count
            and (np.diff(self.numbers.values) == 1).all()
        ):
            raise InputError(
                f"{self.path} only counts upwards; if that is the ordering, say so with constructor.kind."
            )
        kinds, bases = self._kinds_that_fit(family, kind), self._bases_that_fit(family, base)
        best, *others = sorted(
            (Reading(k, b, bit_reversed) for k in kinds for b in bases), key=self._either_order
        )
        for other in others:
            same = np.array_equal(self.unfrozen(best), self.unfrozen(other))
            if not same and not clearly_better(self._either_order(best), self._either_order(other)):
                key, choices = ("kind", kinds) if other.kind != best.kind else ("base", bases)
                either = " or ".join(f"constructor.{key}={choice}" for choice in choices)
                raise InputError(f"{self.path} can be read in two ways; say which with {either}.")
        log.info("Reading %s as constructor.kind=%s constructor.base=%d.", self.path, best.kind, best.base)
        self._warn_of_better_readings(best, family)
        return best
