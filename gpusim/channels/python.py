"""A user's own channel: a function of (codewords, ebn0_db, rate, rng) that gives LLRs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpusim.kernels.philox import Key
from gpusim.support.arrays import FloatArray
from gpusim.support.functions import UserFunction, on_host

_BITS_TO_A_CALL, _MOST_FRAMES_TO_A_CALL = 2**16, 1024


def frames_to_a_call(length: int) -> int:
    """Call c takes the frames from c times this on, so that no count depends on batches, threads or shards."""
    return max(1, min(_BITS_TO_A_CALL // length, _MOST_FRAMES_TO_A_CALL))


@dataclass(frozen=True)
class UserChannel:
    function: UserFunction
    ebn0_db: float
    rate: float

    def llrs(self, key: Key, call: int, codewords: Any) -> FloatArray:
        """float32 on the host, of the codewords (frames, N) of one whole call."""
        given = self.function(codewords, self.ebn0_db, self.rate, np.random.default_rng([*key, call]))
        llr = self.function.checked(on_host(given), codewords.shape, "LLRs")
        if llr.dtype.kind in "bu":
            raise self.function.fault(f"gave the dtype {llr.dtype}, which has no sign; send 1.0 - 2.0 * bits")
        if np.isnan(llr).any():
            raise self.function.fault("gave NaN; an erased position's LLR is 0")
        with np.errstate(over="ignore"):  # decoders clip an infinite LLR
            return llr.astype(np.float32, order="C")
