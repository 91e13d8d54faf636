"""A code's blocks as the tables of words that code.hpp reads."""

import functools
from dataclasses import dataclass

import numpy as np

from gpusim.codes.crc import MAX_WIDTH
from gpusim.codes.mapping import NO_SOURCE, mapping_table, triangular_interleaver
from gpusim.codes.polar.block import Block, transform
from gpusim.codes.polar.family import PAYLOAD_BITS_TO_A_DRAW, PolarFamily
from gpusim.kernels.source import Parameters
from gpusim.kernels.words import Words, joined, pack
from gpusim.support.arrays import BitArray, IntArray

SHORTEST = 64
_CRC_BLOCK = 8
_HEADER = 9


def padded(values: np.ndarray) -> np.ndarray:
    """With zeros along the last axis, up to the shortest length that kernels know."""
    return np.pad(values, [*[(0, 0)] * (values.ndim - 1), (0, max(SHORTEST - values.shape[-1], 0))])


def checks_on_codeword(block: Block) -> BitArray:
    """The CRC as parity checks (width, N) on x."""
    if block.systematic:
        return block.crc_checks
    on_u = block.pre_transform.checks_on_u(block.crc_checks) if block.pre_transform else block.crc_checks
    # u = x G, so a check m on u is the check G m on x; transposing G reverses both of its axes.
    return transform(on_u[:, ::-1])[:, ::-1]


def _masks(checks: BitArray) -> Words:
    return pack(padded(np.pad(checks, ((0, -len(checks) % _CRC_BLOCK), (0, 0))))).T


def _bands(block: Block) -> Words:
    """Each row of T beyond its diagonal, from the word that holds the diagonal on: (N, words)."""
    if not block.pre_transform:
        return np.zeros((0, 0), np.uint32)
    taps = block.pre_transform.taps
    bits = np.zeros((len(taps), 32 * (1 + -(-taps.shape[1] // 32))), np.uint8)
    for bit in range(32):
        bits[bit::32, bit + 1 : bit + 1 + taps.shape[1]] = taps[bit::32]
    return pack(bits)[:, : max(len(taps) // 32, 1)]


def _block_table(block: Block, first_draw: int, mapping: Words, has_sibling: bool) -> Words:
    payload = np.zeros(block.length, bool)
    payload[block.payload_positions] = True
    width, bands = block.crc.width, _bands(block)
    body = joined(
        np.pad(block.crc_positions, (0, MAX_WIDTH - width)),
        pack(padded(payload)),
        pack(padded(block.unfrozen)),
        _masks(block.crc_checks),
        _masks(checks_on_codeword(block)),
    )
    offsets = _HEADER + np.cumsum([body.size, bands.size, mapping.size])
    constant = int(block.crc_offsets.astype(np.int64) @ (1 << np.arange(width)))
    stages = max(block.length, SHORTEST).bit_length() - 1
    header = [block.length, stages, width, constant, first_draw, bands.shape[1], *offsets[:2]]
    return joined(header, offsets[2] * has_sibling, body, bands, mapping)


@dataclass(frozen=True, eq=False)
class BlockTables:
    block: Block
    number: int
    table: Words
    parameters: Parameters
    """What the kernels around a decoder are compiled for, so that a plain code pays for nothing."""
    first_payload_bit: int
    sent: int

    @property
    def length(self) -> int:
        return max(self.block.length, SHORTEST)


def _own_first(sources: IntArray, block: int, length: int, blocks: int) -> IntArray:
    """Positions counted from this block's start, with its sibling's from the padded length on."""
    number, position = np.divmod(sources, length)
    return np.where(
        sources == NO_SOURCE, NO_SOURCE, (number - block) % blocks * max(length, SHORTEST) + position
    )


@functools.lru_cache(4)
def code_tables(code: PolarFamily, interleaved: bool) -> list[BlockTables]:
    sources, count = code.sources, len(code.blocks)
    if interleaved:
        sources = (np.arange(code.length) if sources is None else sources)[
            triangular_interleaver(code.length)
        ]
    draws = [code.first_payload_bit(number) // PAYLOAD_BITS_TO_A_DRAW for number in range(count)]
    result, first_bit, nothing = [], 0, np.zeros(0, np.uint32)
    for number, block in enumerate(code.blocks):
        mapping = nothing
        if sources is not None:
            mapping = mapping_table(_own_first(sources, number, block.length, count), padded(block.known))
        table = _block_table(block, draws[number], mapping, count > 1)
        if count > 1:
            table = joined(table, _block_table(code.blocks[1 - number], draws[1 - number], nothing, False))
        flags = {"SYSTEMATIC": block.systematic, "PRE_TRANSFORMED": bool(block.pre_transform)}
        result.append(
            BlockTables(
                block, number, table, {"MAPPED": sources is not None, **flags}, first_bit, code.length
            )
        )
        first_bit += block.info_bits
    return result
