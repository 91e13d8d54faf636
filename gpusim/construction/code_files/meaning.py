"""What a list of numbers says about a code under each reading, and whether it can be read so at all."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpusim.construction.code_files.numbers import Numbers, is_permutation, is_whole
from gpusim.construction.code_files.plausibility import bit_reversal
from gpusim.construction.reliability import polarization_weight
from gpusim.support.arrays import BoolArray, IntArray
from gpusim.support.checks import InputError

Family = tuple[str, ...]
ORDERINGS: Family = ("best_first", "worst_first")
SETS: Family = ("info_set", "frozen_set")
MASKS: Family = ("info_mask", "frozen_mask")
SCORES: Family = ("larger_better", "smaller_better")
PACKED: Family = ("info_msb_first", "frozen_msb_first", "info_lsb_first", "frozen_lsb_first")
FAMILIES = (ORDERINGS, SETS, MASKS, SCORES, PACKED)
KINDS = tuple(kind for family in FAMILIES for kind in family)


class Reading(NamedTuple):
    kind: str
    base: int
    bit_reversed: bool
    last_word_first: bool = False


def family_of(kind: str) -> Family:
    return next(family for family in FAMILIES if kind in family)


@dataclass(frozen=True, eq=False)
class CodeList:
    """A file's list, for a code of `length` positions of which `count` are unfrozen."""

    numbers: Numbers
    path: Path
    length: int
    count: int
    title: str
    """The file, and the list's name if the file has several."""

    @property
    def size(self) -> int:
        return self.numbers.values.size

    @functools.cached_property
    def packed_bits(self) -> BoolArray | None:
        """(words, bits in each), most significant first, if the list can be words of `length` bits in all."""
        values, written = self.numbers.values, self.numbers.words
        width, rest = divmod(self.length, self.size)
        if rest or (width not in (8, 16, 32, 64, 128, 256) and self.size > 1):
            return None
        if written is not None:
            words, widths = [word.value for word in written], {word.bits for word in written}
            padded = len(widths) == 1 and any(word.value.bit_length() <= word.bits - 4 for word in written)
            if padded and 0 < max(widths) < width:
                return None
        elif is_whole(values) and 0 <= values.min() <= values.max() < 2**53:
            words = list(map(int, values))
        else:
            return None
        if max(words) >> width:
            return None
        digits = "".join(f"{word:0{width}b}" for word in words)
        bits: BoolArray = np.frombuffer(digits.encode(), np.uint8).reshape(-1, width) == ord("1")
        return bits

    def _fault(self, place: int, problem: str) -> InputError:
        where = f"{self.numbers.unit} {self.numbers.lines[place]}"
        return InputError(f"{self.title}, {where}: {self.numbers.values[place]:.10g} {problem}.")

    def _check_values(self, family: Family, base: int | None) -> None:
        values = self.numbers.values
        if family == SCORES:
            if (odd := np.flatnonzero(np.isnan(values))).size:
                raise self._fault(odd[0], "is not a number")
            return
        if (odd := np.flatnonzero(~np.isfinite(values) | (values != np.round(values)))).size:
            raise self._fault(odd[0], "is not a whole number")
        if family == MASKS:
            if (odd := np.flatnonzero(~np.isin(values, (0, 1)))).size:
                raise self._fault(odd[0], "does not belong in a mask of 0 and 1")
            return
        size = max(self.length, 1 << round(np.log2(self.size))) if family == ORDERINGS else self.length
        low, high = (base, size - 1 + base) if base is not None else (0, size - int(0 in values))
        if (odd := np.flatnonzero((values < low) | (values > high))).size:
            hint = "" if base is None else f" with constructor.base={base}"
            hint += f" for code.length={self.length}" if family == SETS else ""
            raise self._fault(odd[0], f"is outside the indices {low} to {high}{hint}")
        _, first, inverse = np.unique(values, return_index=True, return_inverse=True)
        if (again := np.flatnonzero(first[inverse] != np.arange(self.size))).size:
            hint = ". If that 0 is a header, delete it" if values[0] == 0 == values[again[0]] else ""
            earlier = self.numbers.lines[first[inverse[again[0]]]]
            raise self._fault(
                again[0], f"is there twice; it first stands at {self.numbers.unit} {earlier}{hint}"
            )

    def check(self, family: Family, base: int | None) -> None:
        size = self.size
        if family == PACKED:
            if self.packed_bits is None:
                raise InputError(f"{self.title} is not a packed mask of code.length={self.length} bits.")
            return
        self._check_values(family, base)
        if family == ORDERINGS and size & (size - 1):
            raise InputError(
                f"{self.title} has {size} indices, and an ordering has a power of two; is it cut short?"
            )
        # Ranks nest as orderings do. Probabilities belong to one length.
        nests = family == ORDERINGS or (
            family == SCORES and not size & (size - 1) and is_permutation(self.numbers.values)
        )
        if family != SETS and (size < self.length if nests else size != self.length):
            raise InputError(
                f"{self.title} has {size} positions, which does not serve code.length={self.length}."
            )

    def order(self, reading: Reading) -> IntArray | None:
        """Best first, if the list ranks the positions. Equal scores go by polarization weight."""
        values = self.numbers.values
        indices: IntArray
        if reading.kind in ORDERINGS:
            indices = (values.astype(np.int64) - reading.base)[:: 1 if reading.kind == "best_first" else -1]
            indices = bit_reversal(self.size)[indices] if reading.bit_reversed else indices
        elif reading.kind in SCORES:
            values = values[bit_reversal(self.size)] if reading.bit_reversed else values
            worse = -values if reading.kind == "larger_better" else values
            indices = np.lexsort((-polarization_weight(self.size), worse))
        else:
            return None
        return indices[indices < self.length]

    def unfrozen(self, reading: Reading) -> BoolArray:
        mask, order = np.zeros(self.length, bool), self.order(reading)
        if order is not None:
            mask[order[: self.count]] = True
            return mask
        if reading.kind in PACKED and self.packed_bits is not None:
            words = self.packed_bits[:: -1 if reading.last_word_first else 1]
            mask = words[:, :: -1 if "lsb" in reading.kind else 1].ravel()
        elif reading.kind in MASKS:
            mask = self.numbers.values == 1
        else:
            mask[(self.numbers.values.astype(np.int64) - reading.base) % self.length] = True
        mask = mask[bit_reversal(self.length)] if reading.bit_reversed else mask
        return ~mask if reading.kind.startswith("frozen") else mask

    def tied(self, reading: Reading) -> int:
        """How many positions share a score that is both the last unfrozen one's and the first frozen one's."""
        if reading.kind not in SCORES or self.count == self.length:
            return 0
        scores = np.sort(self.numbers.values)[:: -1 if reading.kind == "larger_better" else 1]
        return (
            int((scores == scores[self.count]).sum()) if scores[self.count - 1] == scores[self.count] else 0
        )
