"""The constructors that gpusim knows by name."""

import inspect
import pkgutil
from collections.abc import Callable
from typing import Any

from gpusim.construction.approximate_phi import AGA2, AGA3, AGA4, CHUNG
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.function_phi import FunctionPhi
from gpusim.construction.gaussian import GaussianApproximation
from gpusim.construction.phi import Phi
from gpusim.construction.reliability import Constructor
from gpusim.support import checks
from gpusim.support.checks import InputError

PHIS: dict[str, Phi] = {"aga4": AGA4, "ega": EXACT, "chung": CHUNG, "aga2": AGA2, "aga3": AGA3}
OTHERS = {
    "de": "densities.evolution:DensityEvolution",
    "min_sum_de": "min_sum.constructor:MinSumEvolution",
    "tal_vardy": "densities.tal_vardy:TalVardy",
    "bec": "bec:Bec",
    "rca": "rca:Rca",
    "nr": "orders:NrSequence",
    "pw": "orders:PolarizationWeight",
    "rm": "orders:ReedMuller",
    "file": "code_files.constructor:CodeFile",
}
"""Each is imported when a run names it."""


def _class_named(name: str) -> Callable[..., Constructor]:
    return pkgutil.resolve_name(f"gpusim.construction.{OTHERS[name]}")


def settings_of(name: str) -> list[str]:
    return [] if name in PHIS else list(inspect.signature(_class_named(name)).parameters)


def constructor_named(name: str, **options: object) -> Constructor:
    checks.one_of("constructor", name, [*PHIS, *OTHERS])
    known = settings_of(name)
    for key in options.keys() - known:
        raise InputError(f"constructor={name} has no setting {key}; it has {', '.join(known) or 'none'}.")
    return GaussianApproximation(PHIS[name]) if name in PHIS else _class_named(name)(**options)


def as_phi(given: object) -> Phi:
    """From a name, a Phi, a constructor that has one, or a function of the LLR mean."""
    if isinstance(given, str):
        return PHIS[checks.one_of("phi", given, PHIS)]
    if isinstance(given, GaussianApproximation):
        return given.phi
    if isinstance(given, Phi):
        return given
    if callable(given):
        return FunctionPhi(given)
    raise InputError(f"This needs an approximation of phi: {', '.join(PHIS)}, or your own.")


def as_constructor(given: Any) -> Constructor:
    return given if hasattr(given, "reliability") else GaussianApproximation(as_phi(given))
