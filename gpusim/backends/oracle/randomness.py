"""The random payloads, noise and fading of any frame, as docs/randomness.md defines them."""

import enum

import numpy as np

from gpusim.channels import Channel, Rayleigh
from gpusim.support.arrays import BitArray, FloatArray, IntArray

Stream = enum.IntEnum("Stream", "PAYLOAD NOISE NOISE_TAIL FADING", start=0)
_LOW_HALF = 0xFFFFFFFF
_REFINED_RADII = 32


def philox(counter: list[IntArray], key: tuple[int, int]) -> list[IntArray]:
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


def words(key: tuple[int, int], stream: Stream, frames: IntArray, count: int) -> IntArray:
    """The first `count` words of a stream, (frames, count)."""
    index = np.asarray(frames, np.uint64)[:, None]
    block = np.arange(-(-count // 4), dtype=np.uint64)
    output = philox([block, np.full(1, stream, np.uint64), index & _LOW_HALF, index >> 32], key)
    return np.stack(output, axis=-1).reshape(len(index), -1)[:, :count].astype("<u4", order="C")


def random_bits(key: tuple[int, int], frames: IntArray, count: int) -> BitArray:
    packed = words(key, Stream.PAYLOAD, frames, -(-count // 32))
    return np.unpackbits(packed.view(np.uint8), axis=1, count=count, bitorder="little")


def standard_noise(key: tuple[int, int], frames: IntArray, count: int) -> FloatArray:
    """Box-Muller: one word makes two samples."""
    pairs = -(-count // 2)
    random = words(key, Stream.NOISE, frames, pairs)
    step, within = random >> 16, np.full(random.shape, 0.5)
    in_tail = step < _REFINED_RADII
    rows = np.flatnonzero(in_tail.any(axis=1))
    if rows.size:
        extra = words(key, Stream.NOISE_TAIL, np.asarray(frames)[rows], pairs)
        within[in_tail] = ((extra[in_tail[rows]] >> 1) + 0.5) / 2**31
    radius = np.sqrt(-2 * np.log((step + within) / 2**16))
    angle = np.pi * (((random & 0xFFFF) + 0.5) / 2**15 - 0.5)
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], -1).reshape(len(random), -1)[:, :count]


def fading_gains(key: tuple[int, int], frames: IntArray, count: int) -> FloatArray:
    return np.sqrt(-np.log((words(key, Stream.FADING, frames, count) >> 8 | 1) / 2**24))


def received_llrs(
    channel: Channel, key: tuple[int, int], frames: IntArray, codewords: BitArray
) -> FloatArray:
    count = codewords.shape[1]
    gain = fading_gains(key, frames, count) if isinstance(channel, Rayleigh) else 1.0
    noise = np.sqrt(channel.noise_variance) * standard_noise(key, frames, count)
    received = (1.0 - 2.0 * codewords) * (gain + noise)
    return (2 * gain * received / channel.noise_variance).astype(np.float32)
