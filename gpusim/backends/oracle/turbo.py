"""The LTE turbo code: its encoder, and Log-MAP decoding (Robertson, Villebrun and Hoeher, 1995)."""

import threading

import numpy as np

from gpusim.backends.protocol import CancelledError, Decoded
from gpusim.codes.turbo import TAIL, TurboCode, stream_pitch
from gpusim.support.arrays import BitArray, FloatArray

# By [state, input]. A state is the register's three bits, the newest highest.
# The feedback is 1 + D^2 + D^3 and the output 1 + D + D^3.
_STATE, _INPUT = np.indices((8, 2))
_FED_BACK = _INPUT ^ (_STATE >> 1 & 1) ^ (_STATE & 1)
_PARITY = _FED_BACK ^ (_STATE >> 2) ^ (_STATE & 1)
_NEXT = _FED_BACK << 2 | _STATE >> 1
_ARRIVING = np.argsort(_NEXT.ravel()).reshape(8, 2)


def _constituent(bits: BitArray) -> tuple[BitArray, BitArray]:
    """The tail's inputs, and the parity with its tail."""
    state, inputs, parity = np.zeros(len(bits), int), [], []
    for step in range(bits.shape[1] + TAIL):
        inputs.append(bits[:, step] if step < bits.shape[1] else _FED_BACK[state, 0])
        parity.append(_PARITY[state, inputs[-1]])
        state = _NEXT[state, inputs[-1]]
    return np.array(inputs[-TAIL:], np.uint8).T, np.array(parity, np.uint8).T


def encode(code: TurboCode, payload: BitArray) -> BitArray:
    """Frames (frames, 3 pitch), laid out as `stream_pitch` describes."""
    (tail, parity), (other_tail, other_parity) = map(_constituent, (payload, payload[:, code.interleaver]))
    streams, pitch = (
        (np.hstack([payload, tail, other_tail]), parity, other_parity),
        stream_pitch(code.info_bits),
    )
    return np.hstack([np.pad(stream, ((0, 0), (0, pitch - stream.shape[1]))) for stream in streams])


def posteriors(inputs: FloatArray, parity: FloatArray) -> FloatArray:
    """The LLRs (K, frames) of a terminated encoder's inputs, given LLRs (K + 3, frames) of inputs and parity."""

    def branches(step: int) -> FloatArray:
        return -_INPUT[..., None] * inputs[step] - _PARITY[..., None] * parity[step]

    steps, frames = inputs.shape
    forward = np.full((steps + 1, 8, frames), -np.inf)
    forward[0, 0] = 0
    for step in range(steps):
        leaving = (forward[step, :, None] + branches(step)).reshape(16, frames)
        forward[step + 1] = np.logaddexp.reduce(leaving[_ARRIVING], axis=1)
    backward, result = forward[0], np.empty((steps, frames))
    for step in reversed(range(steps)):
        ahead = branches(step) + backward[_NEXT]
        zero, one = np.logaddexp.reduce(forward[step, :, None] + ahead, axis=0)
        result[step], backward = zero - one, np.logaddexp.reduce(ahead, axis=1)
    return result[:-TAIL]


def decode(code: TurboCode, llr: FloatArray, cancel: threading.Event) -> Decoded:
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
    return Decoded((total.T < 0).view(np.uint8), np.ones(frames, bool), np.ones(frames, np.int32))
