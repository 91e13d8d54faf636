"""Where min-sum SC goes wrong first in a given code."""

import numpy as np

from gpusim.analysis.spectra.constraints import times_sent
from gpusim.codes.polar.family import PolarFamily
from gpusim.construction.min_sum.evolution import error_scores, log_errors
from gpusim.construction.min_sum.inputs import Law, Position
from gpusim.support.arrays import FloatArray


def index_errors(
    code: PolarFamily, law: Law, block_number: int = 0, *, bins: int = 32, negligible: float = 1e-6
) -> FloatArray:
    """(N,): each unfrozen index's error probability given that all earlier bits are right; 0 if frozen.

    Args:
        law: of the LLR of each bit sent, all independent.
        bins: 32 is good to about 2%, and 64 to about 0.5%.
        negligible: an index may get an upper bound instead, if that is below this share of the largest.
    """
    block = code.blocks[block_number]
    copies, kinds = np.unique(np.where(block.known, -1, times_sent(code, block_number)), return_inverse=True)
    positions: list[Position] = [None if count < 0 else (law,) * count for count in copies]
    return np.exp(
        log_errors(error_scores(positions, kinds, block.unfrozen, bins=bins, negligible=negligible))
    )
