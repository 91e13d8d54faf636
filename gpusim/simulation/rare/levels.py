"""Steps between the levels of the code tree, for conditioned noise: in NumPy, and compiled for the host."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpusim.construction.densities.tree import address
from gpusim.decoders.nodes import RULES
from gpusim.kernels.compiler import CompilerError, system_compiler
from gpusim.kernels.source import program
from gpusim.support.arrays import FloatArray, IntArray

Rule = Callable[[FloatArray, FloatArray], FloatArray]


class Pairs(NamedTuple):
    """All pairs of a node's rounded inputs, in order of their rounded output. Each is a place on its grid."""

    first: IntArray
    second: IntArray
    output: IntArray
    starts: IntArray


@functools.lru_cache(256)
def pairs_for(rule: Rule, bins: int, step: float, output_step: float) -> Pairs:
    values = step * np.arange(-bins, bins + 1)
    rounded = np.rint(rule(values[:, None], values) / output_step).clip(-bins, bins)
    output = (rounded + bins).astype(np.int16).ravel()
    order = np.argsort(output, kind="stable")
    first, second = (each.astype(np.int16) for each in np.divmod(order, values.size))
    starts = np.searchsorted(output[order], np.arange(values.size + 1)).astype(np.int32)
    return Pairs(first, second, output[order], starts)


class Steps:
    """The oracle. A `density` is that of each of a node's two inputs."""

    def output_density(self, pairs: Pairs, density: FloatArray) -> FloatArray:
        joint = density.take(pairs.first) * density.take(pairs.second)
        return np.bincount(pairs.output, joint, density.size).astype(float)

    def inputs(self, pairs: Pairs, density: FloatArray, outputs: IntArray, uniforms: FloatArray) -> IntArray:
        """Drawn given the outputs: the lower halves, then the upper."""
        joint = density.take(pairs.first) * density.take(pairs.second)
        totals = np.bincount(pairs.output, joint, density.size)
        scale = np.divide(1, totals, out=np.zeros_like(density), where=totals > 1e-290)
        ladder = np.cumsum(joint * scale.take(pairs.output))  # each possible output adds 1
        chosen = np.searchsorted(ladder, np.cumsum(scale > 0)[outputs] - 1 + uniforms)
        return np.concatenate([pairs.first[chosen], pairs.second[chosen]])

    def index_llrs(self, llr: FloatArray, check_node: str) -> FloatArray:
        """From the channel's LLRs of the zero word, each index's with all earlier bits right."""
        level = llr.astype(float)[:, None]
        while len(level) > 1:
            lower, upper = np.split(level, 2)
            level = np.hstack([RULES[check_node].check_node(lower, upper), lower + upper])
        return level[0].reshape([2] * (llr.size.bit_length() - 1)).T.ravel()


class CompiledSteps(Steps):
    def __init__(self) -> None:
        self._library = system_compiler().load(program("simulation/rare/levels.cpp"))

    @staticmethod
    def _node(pairs: Pairs, density: FloatArray) -> tuple[object, ...]:
        return *map(address, (pairs.first, pairs.second, pairs.starts)), density.size, address(density)

    def output_density(self, pairs: Pairs, density: FloatArray) -> FloatArray:
        output = np.empty_like(density)
        self._library.output_density(*self._node(pairs, density), address(output))
        return output

    def inputs(self, pairs: Pairs, density: FloatArray, outputs: IntArray, uniforms: FloatArray) -> IntArray:
        inputs = np.empty(2 * outputs.size, np.int16)
        arrays = outputs.astype(np.int16), uniforms, np.empty(pairs.first.size), inputs
        self._library.draw_inputs(*self._node(pairs, density), outputs.size, *map(address, arrays))
        return inputs

    def index_llrs(self, llr: FloatArray, check_node: str) -> FloatArray:
        values = llr.astype(float)
        self._library.index_llrs(address(values), values.size, check_node == "exact")
        return values


def steps_for(compiled: bool) -> Steps:
    try:
        return CompiledSteps() if compiled else Steps()
    except CompilerError:  # a GPU's host need have no compiler
        return Steps()
