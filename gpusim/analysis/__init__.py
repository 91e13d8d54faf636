"""Analysis of the approximations of phi, bounds on the error rate, and weight spectra."""

from gpusim.analysis.bounds import capacity, dispersion, dispersion_bound
from gpusim.analysis.fitting import fit_phi
from gpusim.analysis.index_errors import sc_bound
from gpusim.analysis.logarithmic_error import cle
from gpusim.analysis.rules import check_rules
from gpusim.analysis.sets import count_nodes, polarization_sets
from gpusim.analysis.spectra.counts import Spectrum, spectrum
from gpusim.construction.approximate_phi import Segment, SegmentedPhi
from gpusim.construction.phi import Phi

__all__ = [
    "Phi",
    "Segment",
    "SegmentedPhi",
    "Spectrum",
    "capacity",
    "check_rules",
    "cle",
    "count_nodes",
    "dispersion",
    "dispersion_bound",
    "fit_phi",
    "polarization_sets",
    "sc_bound",
    "spectrum",
]
