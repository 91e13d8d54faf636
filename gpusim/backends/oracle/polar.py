"""The polar decoders put together: which path wins, and when the list grows."""

import threading

import numpy as np

from gpusim.backends.oracle.nodes import RULES, Rules
from gpusim.backends.oracle.sc import decode_sc
from gpusim.backends.oracle.scl import decode_list
from gpusim.backends.protocol import CancelledError, Decoded
from gpusim.codes.decoder import LLR_LIMIT, Decoder, list_sizes
from gpusim.codes.polar import PolarCode, transform
from gpusim.support.arrays import BitArray, BoolArray, FloatArray

LLRS_AT_ONCE = 2**21


def _read(code: PolarCode, codewords: BitArray) -> tuple[BitArray, BoolArray]:
    message = transform(codewords)[..., code.unfrozen]
    payload, check = message[..., : code.info_bits], message[..., code.info_bits :]
    return payload, (code.crc.of(payload) == check).all(axis=-1)


def _best_of_list(code: PolarCode, llr: FloatArray, size: int, rules: Rules) -> tuple[BitArray, BoolArray]:
    paths = decode_list(llr, code.unfrozen, size, rules)
    payload, crc_ok = _read(code, paths.codewords)
    best = np.arange(len(llr)), np.lexsort((paths.metrics, ~crc_ok))[:, 0]
    return payload[best], crc_ok[best]


def _cancellable(rules: Rules, cancel: threading.Event) -> Rules:
    def check_node(a: FloatArray, b: FloatArray) -> FloatArray:
        if cancel.is_set():
            raise CancelledError
        return rules.check_node(a, b)

    return rules._replace(check_node=check_node)


def decode(
    code: PolarCode, decoder: Decoder, llr: FloatArray, cancel: threading.Event | None = None
) -> Decoded:
    rules = _cancellable(RULES[decoder.check_node], cancel or threading.Event())
    count = len(llr)
    result = Decoded(
        np.zeros((count, code.info_bits), np.uint8), np.zeros(count, bool), np.ones(count, np.int32)
    )
    for size in list_sizes(decoder):
        failing = np.flatnonzero(~result.crc_ok)
        result.list_size[failing] = size
        at_once = max(1, LLRS_AT_ONCE // (size * code.length))
        for start in range(0, failing.size, at_once):
            frames = failing[start : start + at_once]
            clipped: FloatArray = np.clip(llr[frames], -LLR_LIMIT, LLR_LIMIT).astype(rules.dtype)
            if size == 1 and decoder.name != "scl":
                decided = _read(code, decode_sc(clipped, code.unfrozen, rules))
            else:
                decided = _best_of_list(code, clipped, size, rules)
            result.payload[frames], result.crc_ok[frames] = decided
    return result
