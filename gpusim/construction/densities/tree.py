"""Walks the code tree depth first, in batches of nodes, on all cores."""

import concurrent.futures
import ctypes
import logging
from typing import Protocol

import numpy as np

from gpusim.kernels.compiler import CompilerError, system_compiler
from gpusim.kernels.source import program
from gpusim.support import machine, progress
from gpusim.support.arrays import BoolArray, FloatArray, IntArray

log = logging.getLogger(__name__)

Nodes = tuple[FloatArray, ...]
"""Arrays whose first axis is the node."""
BATCH = 32


class Method(Protocol):
    name: str

    def settled(self, nodes: Nodes, levels: int) -> BoolArray:
        """Which nodes are so near perfect or useless that a closed form serves their subtrees."""

    def leaves(self, nodes: Nodes, levels: int) -> FloatArray:
        """(nodes, 2^levels, outputs), for settled nodes or for leaves."""

    def children(self, nodes: Nodes, last: bool) -> tuple[Nodes, Nodes]:
        """The check and the variable children. Those of the `last` level need only serve `leaves`."""


def compiled(file: str) -> ctypes.CDLL | None:
    try:
        return system_compiler().load(program(f"construction/{file}"))
    except CompilerError as error:
        log.warning("Constructing in NumPy, which is slower: %s.", error)
        return None


def address(array: np.ndarray) -> ctypes.c_void_p:
    assert array.flags.c_contiguous
    return ctypes.c_void_p(array.ctypes.data)


def _taken(nodes: Nodes, which: BoolArray | slice) -> Nodes:
    return tuple(array[which] for array in nodes)


class _Walk:
    def __init__(self, method: Method, length: int, outputs: int, batch: int) -> None:
        self.method, self.batch = method, batch
        self.result = np.empty((length, outputs))
        self.done: list[int] = []

    def step(self, nodes: Nodes, places: IntArray, levels: int) -> list[tuple[Nodes, IntArray, int]]:
        """Finishes the settled nodes, and gives the children of the rest in batches."""
        settled = self.method.settled(nodes, levels) if levels else np.ones(places.size, bool)
        if settled.any():
            subtrees = self.result.reshape(-1, 1 << levels, self.result.shape[1])
            subtrees[places[settled]] = self.method.leaves(_taken(nodes, settled), levels)
            self.done.append(int(settled.sum()) << levels)
        if settled.all():
            return []
        both = self.method.children(_taken(nodes, ~settled), last=levels == 1)
        children = tuple(np.concatenate(pair) for pair in zip(*both, strict=True))
        places = np.concatenate([2 * places[~settled], 2 * places[~settled] + 1])
        batches = (slice(start, start + self.batch) for start in range(0, places.size, self.batch))
        return [(_taken(children, batch), places[batch], levels - 1) for batch in batches]


def walk(method: Method, root: Nodes, length: int, outputs: int, batch: int = BATCH) -> FloatArray:
    """(length, outputs). Few batches wait at any time, so memory does not grow with the length."""
    tree, threads = _Walk(method, length, outputs, batch), machine.construction_threads()
    waiting: list[tuple[Nodes, IntArray, int]] = [(root, np.zeros(1, np.int64), length.bit_length() - 1)]
    running: set[concurrent.futures.Future[list[tuple[Nodes, IntArray, int]]]] = set()
    with concurrent.futures.ThreadPoolExecutor(threads) as pool:
        while waiting or running:
            while waiting and len(running) < threads:
                running.add(pool.submit(tree.step, *waiting.pop()))
            finished, running = concurrent.futures.wait(running, return_when="FIRST_COMPLETED")
            waiting += [child for future in finished for child in future.result()]
            progress.report(method.name, sum(tree.done) / length)
    return tree.result
