"""The random words of any frame in NumPy, as docs/randomness.md defines them."""

import enum

import numpy as np

from gpusim.support.arrays import BitArray, IntArray

Stream = enum.IntEnum("Stream", "PAYLOAD NOISE NOISE_TAIL FADING SHIFT", start=0)
_LOW_HALF = 0xFFFFFFFF
Key = tuple[int, int]


def philox(counter: list[IntArray], key: Key) -> list[IntArray]:
    """Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011) on four uint64 arrays of 32-bit words."""
    a, b, c, d = counter
    for turn in range(10):
        key0, key1 = (key[0] + turn * 0x9E3779B9) & _LOW_HALF, (key[1] + turn * 0xBB67AE85) & _LOW_HALF
        first, second = a * 0xD2511F53, c * 0xCD9E8D57
        a, b, c, d = (
            (second >> 32) ^ b ^ key0,
            second & _LOW_HALF,
            (first >> 32) ^ d ^ key1,
            first & _LOW_HALF,
        )
    return [a, b, c, d]


def words(key: Key, stream: Stream, frames: IntArray, count: int) -> IntArray:
    """The first `count` words of a stream, (frames, count)."""
    index = np.asarray(frames, np.uint64)[:, None]
    block = np.arange(-(-count // 4), dtype=np.uint64)
    output = philox([block, np.full(1, stream, np.uint64), index & _LOW_HALF, index >> 32], key)
    return np.stack(output, axis=-1).reshape(len(index), -1)[:, :count].astype("<u4", order="C")


def random_bits(key: Key, frames: IntArray, count: int) -> BitArray:
    packed = words(key, Stream.PAYLOAD, frames, -(-count // 32))
    return np.unpackbits(packed.view(np.uint8), axis=1, count=count, bitorder="little")
