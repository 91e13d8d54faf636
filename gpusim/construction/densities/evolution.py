"""Density evolution (Mori and Tanaka, 2009) of the true channel's quantised LLR."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gpusim.construction.cache import cached
from gpusim.construction.densities import tree
from gpusim.construction.densities.grid import Grid
from gpusim.construction.densities.tree import Nodes
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.gaussian import log10_error_probability, phi_rule, unequal_log_means
from gpusim.construction.positions import Pairing, PositionLaws
from gpusim.construction.reliability import Reliability, UnequalConstructor
from gpusim.support import checks, machine
from gpusim.support.arrays import BoolArray, FloatArray
from gpusim.support.checks import InputError

RESOLVED = 1e-16
"""The exact GA takes over below a node that leaves no leaf a larger error probability than this."""

MIN_BINS, MAX_BINS = 128, 2**17


def _logit_of_error(log10_pe: FloatArray, log_mean: FloatArray) -> FloatArray:
    """ln((1 - 2 Pe) / (2 Pe)) of a Gaussian LLR. Near 0, 1 - 2 Pe = sqrt(mean / pi)."""
    log_bad = np.minimum(log10_pe * math.log(10) + math.log(2), -1e-300)
    return np.where(log_mean < -25, (log_mean - math.log(math.pi)) / 2, np.log(-np.expm1(log_bad))) - log_bad


class _Evolving:
    """Nodes are (densities, ln of the mean of the Gaussian LLR that takes over; NaN until one does)."""

    name = "Density evolution"

    def __init__(self, grid: Grid, length: int) -> None:
        self._grid = grid
        self._least_log_z = math.log(RESOLVED / length)  # Z at most doubles at each level

    def nodes(self, densities: FloatArray, log_z: FloatArray) -> Nodes:
        """`log_z` comes from the parent, and so holds even where the grid no longer does."""
        grid = self._grid
        certainty = (densities * grid.tanh_squared).sum(axis=1)
        log_mean = np.where(log_z < self._least_log_z, np.log(-4 * np.minimum(log_z, -1)), np.nan)
        # Such a density lies almost wholly on the point 0. Near 0, E[tanh^2(L/2)] = mean / 2.
        narrow = certainty < grid.llrs[1] ** 2 / 1000
        return densities, np.where(narrow, np.log(2 * certainty * (1 + certainty) + 1e-300), log_mean)

    def settled(self, nodes: Nodes, levels: int) -> BoolArray:
        return np.asarray(~np.isnan(nodes[1]).any(axis=1))

    def leaves(self, nodes: Nodes, pairings: Sequence[Pairing]) -> FloatArray:
        densities, gaussian = nodes[0][:, 0], ~np.isnan(nodes[1][:, 0])
        log_mean = unequal_log_means(np.where(gaussian[:, None], nodes[1], 0), pairings, phi_rule(EXACT))
        log10_pe = log10_error_probability(log_mean)
        score = _logit_of_error(log10_pe, log_mean)
        error = (densities[~gaussian] * self._grid.crossover).sum(axis=1)
        log10_pe[~gaussian, 0], score[~gaussian, 0] = np.log10(error), np.log(0.5 / error - 1)
        return np.stack([score, log10_pe], axis=-1)

    def _log_z(self, nodes: Nodes) -> FloatArray:
        """A near perfect input is followed beside a worse one, when the grid holds its Z no more."""
        densities, log_mean = nodes
        on_grid = np.log(np.maximum((densities * self._grid.bhattacharyya).sum(axis=1), 1e-300))
        return np.where(log_mean > 0, -np.exp(log_mean) / 4, on_grid)

    def children(self, first: Nodes, second: Nodes, last: bool) -> tuple[Nodes, Nodes]:
        one, other = self._log_z(first), self._log_z(second)
        check = self.nodes(self._grid.check_node(first[0], second[0]), np.logaddexp(one, other))
        return check, self.nodes(self._grid.variable_node(first[0], second[0]), one + other)


@dataclass(frozen=True)
class DensityEvolution(UnequalConstructor):
    """`bins` is the number of steps in the grid of |L| from 0 to 80."""

    bins: int = 2048
    costly: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "bins", checks.whole_number("constructor.bins", self.bins, MIN_BINS, MAX_BINS)
        )
        self._check_memory(0)

    def _check_memory(self, for_unequal_inputs: int) -> None:
        # The check node's table of bins^2 / 115 entries as it is made, and the batches in flight.
        needed, budget = (
            self.bins**2 // 2 + 2**24 * (2 + machine.construction_threads()) + for_unequal_inputs,
            machine.memory_budget(),
        )
        if needed > budget:
            raise InputError(
                f"constructor.bins={self.bins} needs {machine.format_bytes(needed)} of memory and "
                f"{machine.format_bytes(budget)} is free to use; lower it."
            )

    def compute(self, positions: PositionLaws) -> Reliability:
        grid, laws = Grid(self.bins, tree.compiled("density_evolution.cpp")), positions.laws
        method = _Evolving(grid, positions.length)
        densities = np.array([grid.quantised(law) for law in laws])
        _, log_mean = method.nodes(densities, np.array([law.log_bhattacharyya() for law in laws]))
        means = np.array([law.llr_mean for law in laws])
        root = densities, np.where(means < grid.llrs[1] ** 2, np.log(np.maximum(means, 1e-300)), log_mean)
        score, log10_pe = tree.walk(method, root, positions.pairings, 2, max(1, 2**15 // self.bins)).T
        return Reliability(score=score.copy(), log10_pe=log10_pe.copy())

    def reliability_for(self, positions: PositionLaws) -> Reliability:
        tree.check_affordable("de", positions)
        widest = max(first.size for first, _ in positions.pairings)
        self._check_memory(80 * widest * self.bins * machine.construction_threads())
        return cached(self, positions, lambda: self.compute(positions))
