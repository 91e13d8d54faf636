"""The search in NumPy, one leaf at a time."""

from collections.abc import Iterator

import numpy as np

from gpusim.analysis.spectra.constraints import CHECKED, FREE, Constraints
from gpusim.decoders.nodes import min_sum, variable_node
from gpusim.support.arrays import BitArray, FloatArray

_WORK_OF_A_NODE = 8000


class NumpySearch:
    def __init__(self, constraints: Constraints, most_work: int) -> None:
        self._roles, self._most_work = constraints.roles, most_work
        self._columns = [int.from_bytes(row.tobytes(), "little") for row in constraints.columns]
        self._own_check = (np.cumsum(self._roles == CHECKED) - 1).tolist()
        self.work, self.finished = 0, True
        self.excess = 2**14
        """The least by which a path that was turned away passes the weight."""

    def words(
        self, llr: FloatArray, slack: int, start: int = 0, syndrome: int = 0
    ) -> Iterator[tuple[BitArray, int, int]]:
        """A node's words, each with the slack and the syndrome that it leaves."""
        self.work += _WORK_OF_A_NODE + 10 * llr.size
        if self.work > self._most_work:
            self.finished = False
        elif llr.size > 1:
            a, b = llr.reshape(2, -1)
            for left, rest, middle in self.words(min_sum(a, b), slack, start, syndrome):
                for right, *after in self.words(variable_node(a, b, left), rest, start + a.size, middle):
                    yield np.concatenate([left ^ right, right]), after[0], after[1]
        else:
            forced = syndrome >> self._own_check[start] & 1 if self._roles[start] == CHECKED else 0
            for bit in (0, 1) if self._roles[start] == FREE else (forced,):
                rest = slack - max(int(llr[0]) * (2 * bit - 1), 0)
                if rest < 0:
                    self.excess = min(self.excess, -rest)
                else:
                    yield np.array([bit], np.uint8), rest, syndrome ^ self._columns[start] * bit
