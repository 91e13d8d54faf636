"""The lightest codewords themselves."""

from dataclasses import dataclass

import numpy as np

from gpusim.analysis.spectra.constraints import bytes_needed, times_sent
from gpusim.analysis.spectra.search import MAX_WEIGHT, MEMORY_LIMIT, Packed, Search
from gpusim.codes.polar.family import PolarFamily
from gpusim.support.arrays import BitArray, IntArray

WORK = 1_500_000_000
_BITS_AT_ONCE = 2**12


@dataclass(frozen=True, eq=False)
class LightWords:
    """Nonzero differences between codewords of one block, lightest first."""

    packed: Packed
    """(words, N / 64): the block's x before rate matching, first bit lowest."""
    weights: IntArray
    """(words,), in bits sent."""
    complete_to: int
    """Every word up to this weight is here. Of the next weight, there may be some."""
    times_sent: IntArray
    """(N,): what each position of x weighs."""

    @property
    def bits(self) -> BitArray:
        """(words, N)."""
        return np.unpackbits(self.packed.view(np.uint8), 1, self.times_sent.size, bitorder="little")

    @property
    def counts(self) -> dict[int, int]:
        weights, counts = np.unique(self.weights, return_counts=True)
        return dict(zip(weights.tolist(), counts.tolist(), strict=True))

    def overlaps(self, count: int) -> IntArray:
        """(count, count): the weight that each two of the first words share."""
        octets, result = self.packed[:count].view(np.uint8), np.zeros((count, count), np.float32)
        for first in range(0, self.times_sent.size, _BITS_AT_ONCE):
            sent = self.times_sent[first : first + _BITS_AT_ONCE].astype(np.float32)
            bits = np.unpackbits(octets[:, first // 8 :], 1, sent.size, bitorder="little")
            used = np.flatnonzero(bits.any(axis=0))
            result += (bits[:, used] * sent[used]) @ bits[:, used].T
        return result.astype(np.int64)


def light_words(
    code: PolarFamily,
    block_number: int = 0,
    *,
    max_weight: int | None = None,
    most_words: int = 2**16,
    work: int = WORK,
    memory: int = MEMORY_LIMIT,
) -> LightWords:
    """The words up to `max_weight`, or up to where a limit ends the search.

    Args:
        work: steps of the search; a CPU does some 1e9 in a second.
        memory: bytes, for the tables and the words. A code whose tables need more gives no words.
    """
    block, sent = code.blocks[block_number], times_sent(code, block_number)
    packed, weights, complete_to = [np.zeros(((0, (block.length + 63) // 64)), np.uint64)], [], -1
    room = (memory - bytes_needed(block)) // (3 * 8 * packed[0].shape[1])
    most = MAX_WEIGHT if max_weight is None else min(max_weight, MAX_WEIGHT)
    if room > 0:
        for shell in Search(code, block_number, work).shells(most, min(most_words, room)):
            packed.append(shell.words)
            weights += [shell.weight] * len(shell.words)
            complete_to = shell.complete_to
    return LightWords(np.concatenate(packed), np.array(weights, np.int64), complete_to, sent)
