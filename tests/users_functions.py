"""A decoder and a channel as a user would write them."""

import numpy as np


def _successive_cancellation(llr, unfrozen):
    """u and x."""
    if unfrozen.size == 1:
        bit = (llr < 0) & unfrozen
        return bit, bit
    (a, b), (early, late) = np.split(llr, 2, axis=1), np.split(unfrozen, 2)
    u1, x1 = _successive_cancellation(np.sign(a) * np.sign(b) * np.minimum(abs(a), abs(b)), early)
    u2, x2 = _successive_cancellation(b + np.where(x1, -a, a), late)
    return np.hstack([u1, u2]), np.hstack([x1 ^ x2, x2])


def sc(code, llr):
    return _successive_cancellation(llr, code.unfrozen)[0][:, code.unfrozen][:, : code.info_bits]


def awgn(codewords, ebn0_db, rate, rng):
    variance = 1 / (2 * rate * 10 ** (ebn0_db / 10))
    return 2 * (1 - 2 * codewords + rng.normal(0, variance**0.5, codewords.shape)) / variance


CALLS = []


def remembering_sc(code, llr):
    CALLS.append(len(llr))
    return sc(code, llr)


def sc_that_fails_at_length(code, llr):
    return sc(code, llr) if len(llr) < 50 else llr
