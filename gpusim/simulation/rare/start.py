"""Patterns of shares, from what density evolution and the light codewords say of a code."""

import functools

import numpy as np

from gpusim.analysis.index_errors import index_errors
from gpusim.analysis.spectra.words import LightWords, light_words
from gpusim.channels import Awgn, Channel, Rayleigh
from gpusim.codes.polar.family import PolarFamily
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.gaussian import GaussianApproximation
from gpusim.simulation.rare.mixture import TILTS, Family
from gpusim.simulation.rare.tree import Tree
from gpusim.support.arrays import FloatArray

MOST_WORDS = 2048
_LOOSE = 5
_POSITIONS_OF_ALL_WORDS = 2**26
_SEARCH_STEPS = 3 * 10**8


def law_of(tree: Tree) -> Channel:
    return (Rayleigh if tree.stage.coherence else Awgn)(tree.stage.noise_variance)


def first_errors(tree: Tree) -> FloatArray:
    """For each index of each block, the chance that min-sum SC errs there if it has not before."""
    law = law_of(tree)
    return np.concatenate([index_errors(tree.code, law, block) for block in range(len(tree.code.blocks))])


def exact_first_errors(tree: Tree, min_sum_errors: FloatArray) -> FloatArray:
    """A guess for the exact check node, broad enough to steer by: the Gaussian approximation's, and min-sum's."""
    log10_pe = GaussianApproximation(EXACT).reliability(law_of(tree), tree.length).log10_pe
    own = 10 ** (0.8 * (log10_pe - log10_pe[tree.code.unfrozen].max())).clip(max=0) * tree.code.unfrozen
    return own / own.sum() * min_sum_errors.sum() + min_sum_errors / 2


def _log10_excess(tree: Tree, errors: FloatArray) -> FloatArray:
    """Each index's bound on its lightest words, over its true chance of an error.

    That is the largest weight that the mixture can give, over the mean.
    """
    return np.tile(tree.log_bounds, len(tree.code.blocks)) / np.log(10) - np.log10(np.maximum(errors, 1e-300))


def share_beyond_words(tree: Tree, errors: FloatArray) -> float:
    """Of SC's errors, those at indices whose lightest words overlap so much that their bound is far too high."""
    return float(errors[_log10_excess(tree, errors) > _LOOSE].sum() / errors.sum())


def looseness(tree: Tree, errors: FloatArray) -> float:
    return float(np.average(np.maximum(_log10_excess(tree, errors), 0), weights=errors))


@functools.lru_cache(4)
def lightest(code: PolarFamily) -> list[LightWords]:
    """Of each block."""
    most = min(MOST_WORDS, _POSITIONS_OF_ALL_WORDS // code.shape.mother_length)
    return [
        light_words(code, block, most_words=most, work=_SEARCH_STEPS) for block in range(len(code.blocks))
    ]


def whole_family(tree: Tree) -> Family:
    found = enumerate(lightest(tree.code))
    words = [block * tree.length + np.flatnonzero(bits) for block, own in found for bits in own.bits]
    return Family(tree, words, len(TILTS))


def _placed(family: Family, tilt: float, shares: FloatArray) -> FloatArray:
    result, first = np.zeros(family.size, np.float32), family.first_index + TILTS.index(tilt) * family.indices
    result[first : first + family.indices] = shares / shares.sum()
    return result


def sc_shares(family: Family, errors: FloatArray, unshifted: float) -> FloatArray:
    """Mostly in proportion to `first_errors`. The rest guards against a decoder that errs elsewhere, and against
    the heavy weights of errors that lie deep in no word, which a milder tilt draws.
    """
    relative = errors / errors.max()
    shares = 0.85 * _placed(family, 0.5, relative) + 0.15 * _placed(family, 0.5, np.sqrt(relative))
    if family.tilts > 1:
        shares = 0.75 * shares + 0.25 * _placed(family, 0.36, relative)
    shares *= 1 - unshifted
    shares[0] = unshifted
    return shares


def _neighbours(shares: FloatArray, stages: int, heavier: bool) -> FloatArray:
    """Hands each index's share to those with one more, or one fewer, variable node on the way."""
    result = np.zeros_like(shares)
    for stage in range(stages):
        result.reshape(-1, 2, 1 << stage)[:, int(heavier)] += shares.reshape(-1, 2, 1 << stage)[
            :, int(not heavier)
        ]
    return result


def patterns(family: Family, errors: FloatArray) -> FloatArray:
    """(patterns, components), for the pilot to blend.

    A list loses the word sent only when many beat it. The cheapest noise that does so lies deeper on one light
    word, or on half of one, which many words share, or on a union of two. The words of an index with one
    variable node fewer are such halves, frozen or not, and those of one with one more are such unions.
    """
    stages, own = family.tree.stages, errors / errors.max()
    unions, halves = _neighbours(own, stages, True), _neighbours(own, stages, False)
    beside = _neighbours(unions, stages, False)
    by_tilt = {
        0.5: (own, np.sqrt(own), unions, beside),
        0.36: (unions, _neighbours(unions, stages, True)),
        0.62: (own, beside, halves),
        0.8: (own, halves),
        1.0: (halves, _neighbours(halves, stages, False)),
    }
    rows = [_placed(family, tilt, each) for tilt, kinds in by_tilt.items() for each in kinds if each.any()]
    rows.append(np.arange(family.size) == 0)
    if family.words:
        weights = np.concatenate([each.weights for each in lightest(family.tree.code)])
        bounds = np.exp((weights - weights.min()) * family.tree.log_moment(0.5))
        rows.append(np.pad(bounds / bounds.sum(), (1, family.size - family.first_index)))
    return np.array(rows, np.float32)
