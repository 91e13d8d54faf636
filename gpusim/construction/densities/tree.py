"""Walks the code tree depth first, in batches of nodes, on all cores."""

import concurrent.futures
import ctypes
import logging
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from gpusim.construction.positions import Pairing, PositionLaws
from gpusim.kernels.compiler import CompilerError, system_compiler
from gpusim.kernels.source import program
from gpusim.support import machine, progress
from gpusim.support.arrays import BoolArray, FloatArray, IntArray
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)

Nodes = tuple[FloatArray, ...]
"""Arrays whose first axis is the node, and whose second is the kind of input."""
BATCH = 32
MOST_UNEQUAL_NODES = 2**18


class Method(Protocol):
    name: str

    def settled(self, nodes: Nodes, levels: int) -> BoolArray:
        """Which nodes are so near perfect or useless that a closed form serves their subtrees."""

    def leaves(self, nodes: Nodes, pairings: Sequence[Pairing]) -> FloatArray:
        """(nodes, leaves, outputs), for settled nodes or for leaves."""

    def children(self, first: Nodes, second: Nodes, last: bool) -> tuple[Nodes, Nodes]:
        """The check and the variable outputs of pairs of inputs, with one axis for the pairs.

        The two are one object if they are alike. Outputs of the `last` level need only serve `leaves`.
        """


def compiled(file: str) -> ctypes.CDLL | None:
    try:
        return system_compiler().load(program(f"construction/{file}"))
    except CompilerError as error:
        log.warning("Constructing in NumPy, which is slower: %s.", error)
        return None


def address(array: np.ndarray) -> ctypes.c_void_p:
    assert array.flags.c_contiguous
    return ctypes.c_void_p(array.ctypes.data)


def check_affordable(name: str, positions: PositionLaws) -> None:
    """Rate matching at most doubles the work. QAM's interleaver leaves few inputs alike, and N log N to do."""
    work = sum(first.size << level for level, (first, _) in enumerate(positions.pairings))
    if work > max(MOST_UNEQUAL_NODES, 2 * positions.length):
        raise InputError(
            f"constructor={name} would follow {work} pairs of unequal channels, and its limit is "
            f"{MOST_UNEQUAL_NODES}; choose constructor=rca, or a lower code.length."
        )


def _taken(nodes: Nodes, which: BoolArray | IntArray | slice) -> Nodes:
    return tuple(array[which] for array in nodes)


class _Walk:
    def __init__(self, method: Method, pairings: Sequence[Pairing], outputs: int, batch: int) -> None:
        self.method, self.pairings, self.batch = method, pairings, batch
        self.result = np.empty((1 << len(pairings), outputs))
        self.done: list[int] = []

    def _children(self, nodes: Nodes, pairing: Pairing, last: bool) -> Nodes:
        """All check children and then all variable ones, made a batch of pairs at a time."""
        count, kinds = nodes[0].shape[:2]
        inputs = tuple(array.reshape(count * kinds, *array.shape[2:]) for array in nodes)
        first, second = ((np.arange(count)[:, None] * kinds + side).ravel() for side in pairing)
        pieces, pairs = [], []
        for alike in (True, False):
            chosen = np.flatnonzero((first == second) == alike)
            for start in range(0, chosen.size, self.batch):
                pairs.append(batch := chosen[start : start + self.batch])
                one = _taken(inputs, first[batch])
                pieces.append(
                    self.method.children(one, one if alike else _taken(inputs, second[batch]), last)
                )
        back = np.argsort(np.concatenate(pairs))
        back = np.append(back, back + back.size).reshape(2 * count, -1)
        outputs = [piece[side] for side in (0, 1) for piece in pieces]
        return tuple(np.concatenate(arrays)[back] for arrays in zip(*outputs, strict=True))

    def step(self, nodes: Nodes, places: IntArray, levels: int) -> list[tuple[Nodes, IntArray, int]]:
        """Finishes the settled nodes, and gives the children of the rest in batches."""
        below = self.pairings[len(self.pairings) - levels :]
        settled = self.method.settled(nodes, levels) if levels else np.ones(places.size, bool)
        if settled.any():
            subtrees = self.result.reshape(-1, 1 << levels, self.result.shape[1])
            subtrees[places[settled]] = self.method.leaves(_taken(nodes, settled), below)
            self.done.append(int(settled.sum()) << levels)
        if settled.all():
            return []
        children = self._children(_taken(nodes, ~settled), below[0], last=levels == 1)
        places = np.concatenate([2 * places[~settled], 2 * places[~settled] + 1])
        size = max(1, self.batch // below[0][0].size)
        batches = (slice(start, start + size) for start in range(0, places.size, size))
        return [(_taken(children, batch), places[batch], levels - 1) for batch in batches]


def walk(
    method: Method, root: Nodes, pairings: Sequence[Pairing], outputs: int, batch: int = BATCH
) -> FloatArray:
    """(N, outputs), from the root's inputs (kinds, ...). Few batches wait at any time, which bounds the memory."""
    tree, threads = _Walk(method, pairings, outputs, batch), machine.construction_threads()
    start = tuple(array[None] for array in root)
    waiting: list[tuple[Nodes, IntArray, int]] = [(start, np.zeros(1, np.int64), len(pairings))]
    running: set[concurrent.futures.Future[list[tuple[Nodes, IntArray, int]]]] = set()
    with concurrent.futures.ThreadPoolExecutor(threads) as pool:
        while waiting or running:
            while waiting and len(running) < threads:
                running.add(pool.submit(tree.step, *waiting.pop()))
            finished, running = concurrent.futures.wait(running, return_when="FIRST_COMPLETED")
            waiting += [child for future in finished for child in future.result()]
            progress.report(method.name, sum(tree.done) / len(tree.result))
    return tree.result
