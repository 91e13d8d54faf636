"""The trellis of the turbo code's two encoders."""

import numpy as np

from gpusim.support.arrays import BitArray

TAIL = 3

# By [state, input]. A state is the register's three bits, the newest highest.
# The feedback is 1 + D^2 + D^3 and the output 1 + D + D^3.
_STATE, INPUT = np.indices((8, 2))
_FED_BACK = INPUT ^ (_STATE >> 1 & 1) ^ (_STATE & 1)
PARITY = _FED_BACK ^ (_STATE >> 2) ^ (_STATE & 1)
NEXT = _FED_BACK << 2 | _STATE >> 1


def constituent(bits: BitArray) -> tuple[BitArray, BitArray]:
    """The tail's inputs, and the parity with its tail."""
    state, inputs, parity = np.zeros(len(bits), int), [], []
    for step in range(bits.shape[1] + TAIL):
        inputs.append(bits[:, step] if step < bits.shape[1] else _FED_BACK[state, 0])
        parity.append(PARITY[state, inputs[-1]])
        state = NEXT[state, inputs[-1]]
    return np.array(inputs[-TAIL:], np.uint8).T, np.array(parity, np.uint8).T
