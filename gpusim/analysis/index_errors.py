"""Where min-sum SC goes wrong first in a given code, and the bound on its BLER that follows."""

import numpy as np

from gpusim.analysis.spectra.constraints import times_sent
from gpusim.analysis.spectra.counts import checked_polar
from gpusim.channels.atoms import Atomic
from gpusim.channels.laws import bit_laws
from gpusim.channels.levels import Level, only_axis
from gpusim.channels.medium import Medium
from gpusim.codes.polar.family import PolarFamily
from gpusim.construction.min_sum.evolution import BINS, bounded, checked_bins, error_scores, log_errors
from gpusim.construction.min_sum.inputs import Law, Position
from gpusim.support import checks
from gpusim.support.arrays import FloatArray, IntArray


def _positions(code: PolarFamily, law: Law, block_number: int) -> tuple[list[Position], IntArray]:
    sent = np.where(code.blocks[block_number].known, -1, times_sent(code, block_number))
    copies, kinds = np.unique(sent, return_inverse=True)
    return [None if count < 0 else (law,) * count for count in copies], kinds


def index_errors(
    code: PolarFamily, law: Law, block_number: int = 0, *, bins: int = 32, negligible: float = 1e-6
) -> FloatArray:
    """(N,): each unfrozen index's error probability given that all earlier bits are right; 0 if frozen.

    Args:
        law: of the LLR of each bit sent, all independent.
        bins: 32 is good to about 2%, and 64 to about 0.5%.
        negligible: an index may get an upper bound instead, if that is below this share of the largest.
    """
    unfrozen, positions = code.blocks[block_number].unfrozen, _positions(code, law, block_number)
    return np.exp(log_errors(error_scores(*positions, unfrozen, bins=bins, negligible=negligible)))


def sc_bound(
    code: PolarFamily,
    ebn0_db: float | None = None,
    *,
    esn0_db: float | None = None,
    probability: float | None = None,
    channel: str = "awgn",
    bins: int = BINS,
) -> float:
    """An upper bound on the BLER of SC with the min-sum rule, for BPSK: the sum of the unfrozen indices' errors.

    Args:
        channel: "awgn", "rayleigh", "bsc" or "bec".
        bins: the margin for the lattice's error, about 2% by default, falls with the square of this.
    """
    given = {"ebn0_db": ebn0_db, "esn0_db": esn0_db, "probability": probability}
    level = Level(axis := only_axis(**given), checks.number(axis, given[axis]))
    medium = Medium(checks.one_of("channel", channel, ("awgn", "rayleigh", "bsc", "bec")))
    (law,), total = bit_laws(medium, level, checked_polar(code).rate), 0.0
    for number, block in enumerate(code.blocks):
        errors = np.exp(
            bounded(*_positions(code, law, number), block.unfrozen, checked_bins("bins", bins))[1]
        )
        if isinstance(law, Atomic) and block.crc_constant:
            # A tie decides 0, which is always wrong for a CRC bit that is always 1.
            errors[block.crc_positions[(block.crc_checks.sum(axis=1) == 1) & (block.crc_offsets == 1)]] *= 2
        total += errors.sum()
    return min(float(total), 1.0)
