"""The cumulative-logarithmic error (CLE) of an approximation of phi, and its bound."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gpusim.channels import Awgn
from gpusim.construction.bec import erasure_logits
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.registry import as_phi
from gpusim.support import checks
from gpusim.support.arrays import FloatArray

MAX_LEVELS = 16


class Cle(NamedTuple):
    error: FloatArray
    bound: FloatArray


def accumulated(exact_logit: float, approximate_logit: float, levels: int) -> tuple[float, float]:
    """The sum over 2^levels leaves of |log2 of the ratio of capacities|, and 3^levels times that of the root.

    The roots' capacities are given as ln(I / (1 - I)), and polarize as erasure channels.
    """
    exact, approximate = (
        special.log_expit(erasure_logits(root, 2**levels)) for root in (exact_logit, approximate_logit)
    )
    initial = special.log_expit(approximate_logit) - special.log_expit(exact_logit)
    return float(abs(approximate - exact).sum()) / math.log(2), 3**levels * abs(float(initial)) / math.log(2)


def cle(phi: object, llr_means: ArrayLike, levels: int = 8) -> Cle:
    """The CLE over `levels` = n - r levels, for each LLR mean t.

    The initial error is the one that phi makes in one check node: the roots are the AWGN channels whose means
    are the approximate and the exact f_c(t).
    """
    depth = checks.whole_number("levels", levels, 0, MAX_LEVELS)
    means = np.array([checks.number("llr_means", mean, 1e-9, 1e6) for mean in np.ravel(llr_means)])
    children = (np.exp(each.check_node_log(np.log(means))) for each in (EXACT, as_phi(phi)))
    roots = ([Awgn(2 / max(mean, 1e-100)).capacity_logit() for mean in child] for child in children)
    found = [accumulated(exact, approximate, depth) for exact, approximate in zip(*roots, strict=True)]
    return Cle(*np.reshape(found, (-1, 2)).T)
