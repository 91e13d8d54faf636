"""Finds a block's codewords one weight at a time, lightest first.

Give min-sum SC the LLR that says how often each bit is sent. A path's metric is then the least weight of any word
that extends it, so a search that follows every path up to a weight meets every codeword of that weight. The
lightest path that it turned away names the next weight worth a search.
"""

import ctypes
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpusim.analysis.spectra.constraints import Constraints, times_sent
from gpusim.codes.polar.family import PolarFamily
from gpusim.construction.densities.tree import address
from gpusim.kernels.compiler import system_compiler
from gpusim.kernels.source import program
from gpusim.support import progress

MAX_WEIGHT = 16382
"""The search keeps LLRs in 16 bits."""
MEMORY_LIMIT = 2**28
"""Bytes, for the search's tables."""
_SLICE = 50_000_000
Packed = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class Shell:
    """The nonzero codewords of one weight."""

    weight: int
    count: int
    words: Packed
    """(stored, N / 64), first bit lowest."""
    complete: bool
    next_weight: int
    """If complete, no codeword's weight lies between this shell's and that."""
    work: int


class _Tally(ctypes.Structure):
    _fields_ = [(name, ctypes.c_longlong) for name in ("work", "count", "stored", "finished", "excess")]


class Search:
    """`work` counts steps, weighted so that a CPU does some 1e9 in a second. No clock enters the result."""

    def __init__(self, code: PolarFamily, block_number: int, ignore_crc: bool, work: int) -> None:
        block = code.blocks[block_number]
        self._constraints = Constraints.of(block, ignore_crc)
        sent = times_sent(code, block_number)
        self._costs = np.minimum(np.where(block.known, MAX_WEIGHT + 1, sent), MAX_WEIGHT + 1).astype(np.int16)
        self._library = system_compiler().load(program("analysis/spectra/search.cpp"))
        self._library.begin_search.restype = ctypes.c_void_p
        self._allowed, self._spent = work, 0
        self.heaviest = int(sent.sum())

    def shells(self, max_weight: int, most_words: int | None) -> Iterator[Shell]:
        """Ends after the first that is incomplete. With `most_words` None, no word is stored."""
        weight = 0
        while weight <= min(max_weight, self.heaviest, MAX_WEIGHT):
            shell = self._shell(weight, most_words)
            yield shell
            if not shell.complete:
                return
            weight, self._spent = shell.next_weight, self._spent + shell.work
            most_words = None if most_words is None else most_words - len(shell.words)

    def _shell(self, weight: int, most_words: int | None) -> Shell:
        length, zero_word = self._costs.size, int(weight == 0)
        room = 0 if most_words is None else most_words + zero_word
        store = np.empty((room + 1, (length + 63) // 64), np.uint64)
        roles, columns = self._constraints.roles, self._constraints.columns
        tables = address(roles), address(columns), columns.shape[1], address(self._costs)
        search = ctypes.c_void_p(self._library.begin_search(length.bit_length() - 1, *tables, weight))
        tally, left = _Tally(), self._allowed - self._spent - _work_to_begin(columns)
        target = None if most_words is None else address(store), ctypes.c_longlong(room)
        try:
            while not tally.finished and tally.work < left and (most_words is None or tally.count <= room):
                until = ctypes.c_longlong(min(left, tally.work + _SLICE))
                self._library.run_search(search, until, *target, ctypes.byref(tally))
                progress.report(
                    f"Weight {weight}, work limit", min(1, (self._spent + tally.work) / self._allowed)
                )
        finally:
            self._library.end_search(search)
        words = store[: tally.stored]
        words = words[words.any(axis=1)][:most_words]
        count = max(tally.count - zero_word, 0)
        work = tally.work + _work_to_begin(columns)
        return Shell(weight, count, words, bool(tally.finished), weight + tally.excess, work)


def _work_to_begin(columns: Packed) -> int:
    return len(columns) * len(columns).bit_length() * (8 + 2 * columns.shape[1])
