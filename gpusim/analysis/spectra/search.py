"""Finds a block's codewords one weight at a time, lightest first.

Give min-sum SC the LLR that says how often each bit is sent. A path's metric is then the least weight of any word
that extends it, so a search that follows every path up to a weight meets every codeword of that weight. The
lightest path that it turned away names the next weight worth a search.
"""

import ctypes
import logging
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpusim.analysis.spectra.constraints import Constraints, times_sent
from gpusim.analysis.spectra.oracle import NumpySearch
from gpusim.codes.polar.code import MAX_LENGTH
from gpusim.codes.polar.family import PolarFamily
from gpusim.construction.densities.tree import address
from gpusim.kernels.compiler import CompilerError, system_compiler
from gpusim.kernels.source import program
from gpusim.support import progress

log = logging.getLogger(__name__)

MAX_WEIGHT = 16382
"""The search keeps LLRs in 16 bits."""
MEMORY_LIMIT = 2**28
"""Bytes, for the search's tables."""
_SLICE, _WORK_TO_BEGIN = 50_000_000, 100_000
Packed = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class Shell:
    """The nonzero codewords of one weight."""

    weight: int
    count: int
    words: Packed
    """(stored, N / 64), first bit lowest."""
    complete_to: int
    """With this shell, every codeword up to this weight is counted. Less than `weight` if a limit cut it short."""


class _Tally(ctypes.Structure):
    _fields_ = [(name, ctypes.c_longlong) for name in ("work", "count", "stored", "finished", "excess")]


def _library() -> ctypes.CDLL | None:
    try:
        library = system_compiler().load(program("analysis/spectra/search.cpp"))
    except CompilerError as error:
        log.warning("Searching for codewords in NumPy, which reaches far fewer: %s.", error)
        return None
    library.begin_search.restype = ctypes.c_void_p
    return library


class Search:
    """`work` counts steps, weighted so that a CPU does some 1e9 in a second. No clock enters the result."""

    def __init__(self, code: PolarFamily, block_number: int, work: int) -> None:
        block, sent = code.blocks[block_number], times_sent(code, block_number)
        self._constraints = Constraints.of(block)
        self._costs = np.minimum(np.where(block.known, MAX_WEIGHT + 1, sent), MAX_WEIGHT + 1).astype(np.int16)
        self._library = _library()
        self._allowed, self._spent, self._heaviest = work, 0, int(sent.sum())

    def shells(self, max_weight: int, most_words: int | None) -> Iterator[Shell]:
        """Ends after the first that is incomplete. With `most_words` None, no word is stored."""
        weight, (length, words) = 0, self._constraints.columns.shape
        while weight <= min(max_weight, self._heaviest, MAX_WEIGHT):
            self._spent += length * length.bit_length() * (8 + 2 * words) + _WORK_TO_BEGIN
            zero_word = int(weight == 0)
            room = None if most_words is None else most_words + zero_word
            count, found, tally = (self._compiled if self._library else self._in_numpy)(weight, room)
            found = found[found.any(axis=1)][:most_words]
            last = weight + tally.excess - 1
            known_to = MAX_LENGTH if last >= self._heaviest else last
            yield Shell(weight, max(count - zero_word, 0), found, known_to if tally.finished else weight - 1)
            if not tally.finished:
                return
            weight, self._spent = last + 1, self._spent + tally.work
            most_words = None if most_words is None else most_words - len(found)

    def _store(self, room: int | None) -> Packed:
        return np.zeros((room or 0, (self._costs.size + 63) // 64), np.uint64)

    def _compiled(self, weight: int, room: int | None) -> tuple[int, Packed, _Tally]:
        assert self._library
        roles, columns, store = self._constraints.roles, self._constraints.columns, self._store(room)
        tables = address(roles), address(columns), columns.shape[1], address(self._costs)
        target = None if room is None else address(store), ctypes.c_longlong(len(store))
        count, tally, left = 0, _Tally(), self._allowed - self._spent
        search = ctypes.c_void_p(self._library.begin_search(roles.size.bit_length() - 1, *tables, weight))
        try:
            while not tally.finished and tally.work < left and (room is None or count <= room):
                until = ctypes.c_longlong(min(left, tally.work + _SLICE))
                self._library.run_search(search, until, *target, ctypes.byref(tally))
                count, tally.count = count + tally.count, 0  # a whole search's may pass 64 bits
                progress.report(f"Weight {weight}", min(1, (self._spent + tally.work) / self._allowed))
        finally:
            self._library.end_search(search)
        return count, store[: tally.stored], tally

    def _in_numpy(self, weight: int, room: int | None) -> tuple[int, Packed, _Tally]:
        search, store, count = (
            NumpySearch(self._constraints, self._allowed - self._spent),
            self._store(room),
            0,
        )
        for word, slack, _ in search.words(self._costs.astype(float), weight):
            if not slack and count < len(store):
                packed = np.packbits(word, bitorder="little")
                store[count].view(np.uint8)[: packed.size] = packed
            count += not slack
            if room is not None and count > room:
                search.finished = False
                break
        return count, store[:count], _Tally(search.work, finished=search.finished, excess=search.excess)
