"""A mixture as the tables that mixture.hpp and weigh.hpp read."""

import enum
import functools
from typing import NamedTuple

import numpy as np

from gpusim.kernels.words import Words, float_words, joined, pack
from gpusim.simulation.rare.mixture import TILTS, Family, Mixture
from gpusim.simulation.rare.tree import ODDS_BITS, Tree
from gpusim.support.arrays import FloatArray, IntArray

UNSHIFTED, LISTED, IN_SIBLING, TILT_SHIFT = 1 << 31, 1 << 30, 1 << 29, 24
Op = enum.IntEnum("Op", "STOP TILT WORD CHECK VARIABLE LEAF", start=0)


class Tables(NamedTuple):
    mixture: Words
    schedule: Words


def _tilts(tree: Tree) -> Words:
    """For each: the mean LLR of a shifted bit, the scales of a fade with one and with two, and a spare word."""
    tilt = np.array(TILTS)
    mean = 2 / tree.stage.noise_variance * (1 - 2 * tilt)
    return float_words(np.column_stack([mean, tree.gain_scale(tilt, 1), tree.gain_scale(tilt, 2), tilt]))


def _odds(tree: Tree) -> Words:
    odds = np.pad(tree.odds, ((0, 0), (0, -tree.odds.shape[1] % 32)))
    return np.stack([pack(odds >> plane & 1) for plane in range(ODDS_BITS + 1)], axis=-1)


def _steps(op: IntArray | int, place: IntArray | int, *numbers: FloatArray | float) -> Words:
    columns = np.broadcast_arrays(op, place, *map(float_words, (*numbers, 0, 0)[:2]))
    return np.column_stack(columns).astype(np.uint32)


def _tree_steps(shares: FloatArray, stages: int) -> Words:
    """Depth first, to the leaves that have a share."""
    leaves = np.flatnonzero(shares)
    steps, keys = [_steps(Op.LEAF, leaves, np.log(shares[leaves]))], [leaves * 32 + 31]
    for stage in range(stages):
        nodes = np.unique(leaves >> stage)
        steps.append(_steps(np.where(nodes & 1, Op.VARIABLE, Op.CHECK) | stage << 8, nodes << stage))
        keys.append((nodes << stage) * 32 + 30 - stage)
    return np.concatenate(steps)[np.argsort(np.concatenate(keys))]


def _codes(family: Family, block: int, places: IntArray) -> IntArray:
    length = family.tree.length
    word_blocks = np.array([word[0] // length for word in family.words], int)
    tilt, index = family.split(np.arange(family.first_index, family.size))
    in_tree = index % length | tilt << TILT_SHIFT | IN_SIBLING * (index // length != block)
    return np.concatenate([[UNSHIFTED], places | LISTED | IN_SIBLING * (word_blocks != block), in_tree])


@functools.lru_cache(4)
def mixture_tables(mixture: Mixture, block: int) -> Tables:
    family, shares = mixture.family, mixture.shares
    tree, used = family.tree, np.flatnonzero(mixture.picks)
    listed = [np.append(word.size, word % tree.length) for word in family.words]
    places = np.cumsum([0, *map(len, listed)])
    codes = _codes(family, block, places[:-1])
    parts = (
        joined(np.cumsum(mixture.picks[used]) - 1, codes[used]),
        joined([], *listed),
        _tilts(tree),
        _odds(tree),
    )
    starts = 5 + np.cumsum([part.size for part in parts[:-1]])

    steps = []
    for number, tilt in enumerate(TILTS[: family.tilts]):
        first = family.first_index + number * family.indices + block * tree.length
        words = used[(codes[used] & (LISTED | IN_SIBLING) == LISTED) & (number == 0)]
        if words.size or shares[first : first + tree.length].any():
            steps += [_steps(Op.TILT, 0, tilt, tree.log_moment(tilt))]
            steps += [_steps(Op.WORD, places[words - 1], np.log(shares[words]))]
            steps += [_tree_steps(shares[first : first + tree.length], tree.stages)]
    return Tables(joined([tree.stages, used.size], starts, *parts), joined(*steps, _steps(Op.STOP, 0)))
