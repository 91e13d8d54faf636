"""Writes what a construction found: the order as AFF3CT reads it, and a table of estimates."""

import math
from pathlib import Path

import numpy as np

from gpusim.channels import Channel
from gpusim.codes.polar import PolarCode
from gpusim.construction.reliability import LN_10, Reliability
from gpusim.support import files
from gpusim.support.arrays import FloatArray, IntArray

_ROWS_AT_ONCE = 2**16


def write_pc(path: Path, order: IntArray, channel: Channel) -> None:
    """N, the channel's name and sigma, then all indices, most reliable first."""
    with files.replacing(path) as stream:
        stream.write(f"{order.size}\n{channel.name}\n{math.sqrt(channel.noise_variance):.6g}\n".encode())
        for start in range(0, order.size, _ROWS_AT_ONCE):
            stream.write(
                "".join(f"{index} " for index in order[start : start + _ROWS_AT_ONCE].tolist()).encode()
            )
        stream.write(b"\n")


def _means_as_text(log_means: FloatArray) -> list[str]:
    """Means too small for a float are still written out, so that the column orders every subchannel."""
    texts = []
    for log_mean in log_means.tolist():
        exponent, fraction = divmod(log_mean / LN_10, 1)  # NaN for a mean that is 0 or infinite
        texts.append(f"{10**fraction:.9f}e{int(exponent)}" if exponent <= -300 else repr(math.exp(log_mean)))
    return texts


def write_reliability(path: Path, code: PolarCode, reliability: Reliability) -> None:
    length = code.unfrozen.size
    rank = np.empty(length, np.int64)
    rank[reliability.order] = np.arange(length)
    candidates: dict[str, np.ndarray | None] = {
        "index": np.arange(length),
        "is_info": code.unfrozen.view(np.uint8),
        "log10_pe": reliability.log10_pe,
        "llr_mean": reliability.log_llr_mean,
        "log10_pe_lower": reliability.log10_pe_lower,
        "rank": rank,
    }
    columns = {name: values for name, values in candidates.items() if values is not None}
    with files.replacing(path) as stream:
        stream.write((",".join(columns) + "\n").encode())
        for start in range(0, length, _ROWS_AT_ONCE):
            pieces = {name: values[start : start + _ROWS_AT_ONCE] for name, values in columns.items()}
            cells = [
                _means_as_text(v) if name == "llr_mean" else map(repr, v.tolist())
                for name, v in pieces.items()
            ]
            stream.write("".join(",".join(row) + "\n" for row in zip(*cells, strict=True)).encode())
