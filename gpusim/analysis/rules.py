"""Whether an approximation of phi follows the paper's design rules."""

from typing import NamedTuple

import numpy as np

from gpusim.analysis.sets import polarization_sets
from gpusim.construction.phi import Phi
from gpusim.construction.registry import as_phi

LARGEST_JUMP = 1e-3
"""Coefficients that are printed to four digits leave smaller jumps than this."""


class Verdict(NamedTuple):
    rule_1: bool
    """0 < phi < 1 for all t > 0, and both sets are empty."""
    rule_2: bool
    """phi tends to 1 at 0."""
    continuous: bool
    at_zero: float
    jumps: list[tuple[float, float]]
    """Where phi jumps, and by what share of its value."""


def _jumps(phi: Phi) -> list[tuple[float, float]]:
    """At the joints that phi declares, and wherever else a fine grid shows a step that bisection cannot smooth."""
    grid = np.geomspace(1e-6, 1e3, 50001)
    steps = np.diff(phi.log(grid))
    cells = 1 + np.flatnonzero(abs(2 * steps[1:-1] - steps[:-2] - steps[2:]) > 1e-5 * (1 + abs(steps[1:-1])))
    low, high, slope = grid[cells], grid[cells + 1], steps[cells - 1] / (grid[cells] - grid[cells - 1])
    for _ in range(35):
        middle = (low + high) / 2
        first, second = (
            abs(phi.log(b) - phi.log(a) - slope * (b - a)) for a, b in ((low, middle), (middle, high))
        )
        low, high = np.where(first > second, low, middle), np.where(first > second, middle, high)
    places = np.array(sorted({float(f"{t:.11g}") for t in (*low, *getattr(phi, "joints", ()))}))
    sizes = np.expm1(phi.log(places * (1 + 1e-10)) - phi.log(places * (1 - 1e-10)))
    return [(t, size) for t, size in zip(places.tolist(), sizes.tolist(), strict=True) if abs(size) > 1e-7]


def check_rules(phi: object) -> Verdict:
    approximation = as_phi(phi)
    logs = approximation.log(np.geomspace(1e-12, 1e4, 20001))
    at_zero, jumps = float(np.exp(approximation.log(np.array([1e-100]))[0])), _jumps(approximation)
    return Verdict(
        rule_1=bool(np.isfinite(logs).all() and (logs < 0).all())
        and not any(polarization_sets(approximation)),
        rule_2=abs(at_zero - 1) < 1e-9,
        continuous=all(abs(size) < LARGEST_JUMP for _, size in jumps),
        at_zero=at_zero,
        jumps=jumps,
    )
