"""Log-MAP decoding of the LTE turbo code (Robertson, Villebrun and Hoeher, 1995)."""

import threading

import numpy as np

from gpusim.backends.device import CancelledError
from gpusim.codes.turbo.code import TurboCode
from gpusim.codes.turbo.trellis import INPUT, NEXT, PARITY, TAIL
from gpusim.support.arrays import BitArray, FloatArray

_ARRIVING = np.argsort(NEXT.ravel()).reshape(8, 2)


def posteriors(inputs: FloatArray, parity: FloatArray) -> FloatArray:
    """The LLRs (K, frames) of a terminated encoder's inputs, given LLRs (K + 3, frames) of inputs and parity."""

    def branches(step: int) -> FloatArray:
        return -INPUT[..., None] * inputs[step] - PARITY[..., None] * parity[step]

    steps, frames = inputs.shape
    forward = np.full((steps + 1, 8, frames), -np.inf)
    forward[0, 0] = 0
    for step in range(steps):
        leaving = (forward[step, :, None] + branches(step)).reshape(16, frames)
        forward[step + 1] = np.logaddexp.reduce(leaving[_ARRIVING], axis=1)
    backward, result = forward[0], np.empty((steps, frames))
    for step in reversed(range(steps)):
        ahead = branches(step) + backward[NEXT]
        zero, one = np.logaddexp.reduce(forward[step, :, None] + ahead, axis=0)
        result[step], backward = zero - one, np.logaddexp.reduce(ahead, axis=1)
    return result[:-TAIL]


def decode(code: TurboCode, llr: FloatArray, cancel: threading.Event) -> BitArray:
    size, frames = code.info_bits, len(llr)
    systematic, *parities = llr.T.astype(float).reshape(3, -1, frames)
    tails = systematic[size : size + TAIL], systematic[size + TAIL : size + 2 * TAIL]
    extrinsic, total = np.zeros((2, size, frames))
    for _ in range(code.iterations):
        for order, tail, parity in zip((np.arange(size), code.interleaver), tails, parities, strict=True):
            if cancel.is_set():
                raise CancelledError
            known = systematic[order] + extrinsic[order]
            total[order] = posteriors(np.vstack([known, tail]), parity[: size + TAIL])
            extrinsic[order] = total[order] - known
    return (total.T < 0).view(np.uint8)
