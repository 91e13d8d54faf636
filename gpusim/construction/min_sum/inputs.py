"""The laws of the channel's LLRs, put on one fine lattice."""

import functools
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from gpusim.construction.min_sum.density import CERTAIN, ERASED, Density, trimmed, variable_node
from gpusim.support.arrays import FloatArray

STEPS = 2**14
_TAIL = 1e-15


class Law(Protocol):
    """Of an LLR, when 0 is sent."""

    def probability_below(self, llr: FloatArray) -> FloatArray: ...

    def probability_above(self, llr: FloatArray) -> FloatArray: ...


Position = tuple[Law, ...] | None
"""The independent LLRs that add up at a position of x: none if it is punctured. None if it is shortened."""


def _reach(law: Law) -> float:
    """A magnitude beyond which an LLR is as good as sure, beside the errors that there are."""
    llrs = 2.0 ** np.arange(-40, 40, 0.25)
    overlap = np.sqrt(law.probability_below(-llrs)) * np.sqrt(law.probability_above(llrs))
    return float(llrs[min(int(np.sum(overlap > _TAIL * overlap[0])), llrs.size - 1)])


def _step(laws: list[Law]) -> float:
    """Discrete laws whose `atoms` lie on a lattice keep it, so that a tie stays a tie."""
    step = max(map(_reach, laws), default=1.0) / STEPS
    if atoms := [law.atoms[0] for law in laws if hasattr(law, "atoms")]:
        values = np.abs(np.concatenate(atoms))
        values = values[(values > 0) & np.isfinite(values)]
        if len(atoms) == len(laws) and values.size and (unit := values.min()) >= step:
            return float(unit) if np.abs(values / unit - np.rint(values / unit)).max() < 1e-6 else step
    return step


def _rounded(law: Law, step: float) -> Density:
    edges = (np.arange(STEPS + 1) + 0.5) * step
    below, above = law.probability_below(np.append(-edges[::-1], edges)), law.probability_above(edges)
    masses = np.diff(below)
    masses[STEPS + 1 :] = np.where(above[:-1] < 0.5, -np.diff(above), masses[STEPS + 1 :])
    masses[0] += below[0]
    return trimmed(Density(np.maximum(masses, 0), float(above[-1]), 0), _TAIL)


def densities_of(positions: Sequence[Position], bins: int) -> list[Density]:
    laws = {id(law): law for position in positions for law in position or ()}
    step = _step(list(laws.values()))
    single = {key: _rounded(law, step) for key, law in laws.items()}

    def summed(position: tuple[Law, ...]) -> Density:
        terms = [single[id(law)] for law in position] or [ERASED]
        return functools.reduce(lambda a, b: trimmed(variable_node(a, b, bins), _TAIL), terms)

    return [CERTAIN if position is None else summed(position) for position in positions]
