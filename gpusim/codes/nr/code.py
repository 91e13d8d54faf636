"""The three chains of 3GPP TS 38.212: uplink control (6.3), downlink control (7.3) and broadcast (7.1)."""

import functools
import hashlib

import numpy as np

from gpusim.codes.crc import Crc, parse_crc
from gpusim.codes.mapping import NO_SOURCE, triangular_interleaver
from gpusim.codes.nr import layout
from gpusim.codes.polar.block import Block
from gpusim.codes.polar.family import PolarFamily
from gpusim.support import checks
from gpusim.support.arrays import IntArray
from gpusim.support.checks import InputError

PAYLOADS = {"uplink": (12, 1706), "downlink": (1, 140), "broadcast": (32, 32)}
MOST_BITS_OF_A_BLOCK = 8192
BROADCAST_LENGTH = 864
_LEAST_DOWNLINK_PAYLOAD = 12
Made = tuple[list[Block], IntArray]


def _selection(bits: int, extra: int, length: int, segments: int, most_stages: int) -> layout.Selection:
    """For each of `segments` blocks of K = `bits` and `extra` parity-check bits."""
    sent = length // segments
    if sent > MOST_BITS_OF_A_BLOCK:
        raise InputError(
            f"code.length={length} is too large; 5G sends at most {MOST_BITS_OF_A_BLOCK} bits of a code block, "
            f"and this payload makes {segments}."
        )
    chosen = layout.selection(bits, max(sent, 1), layout.mother_length(bits, max(sent, 1), most_stages))
    if min(sent, chosen.usable.size) < bits + extra:
        raise InputError(
            f"code.length={length} is too small for this payload; with its CRC and any padding or parity-check "
            f"bits, 5G needs at least {segments * (bits + extra)}."
        )
    return chosen


def _uplink(payload: int, length: int) -> Made:
    segments = 2 if payload >= 1013 or (payload >= 360 and length >= 1088) else 1
    crc, extra = (parse_crc("crc6"), 3) if payload < 20 else (parse_crc("crc11"), 0)
    share, sent = -(-payload // segments), length // segments
    bits = share + crc.width
    chosen = _selection(bits, extra, length, segments, most_stages=10)
    ranked, size = chosen.usable[: bits + extra], chosen.known.size
    parity = layout.parity_check_positions(ranked, extra, extra > 0 and sent - bits + 3 > 192)
    positions = np.setdiff1d(ranked, parity)
    earlier = (
        layout.parity_checks(parity, np.isin(np.arange(size), positions), chosen.known) if extra else None
    )
    # An odd payload starts with a 0, which changes no CRC and so is just one more frozen bit.
    fillers = [segments * share - payload, 0][:segments]
    blocks = [
        Block(positions[filler:share], positions[share:], crc, chosen.known, pre_transform=earlier)
        for filler in fillers
    ]
    sources = chosen.sources[triangular_interleaver(sent)]
    parts = [
        *(sources + size * segment for segment in range(segments)),
        np.full(length % segments, NO_SOURCE),
    ]
    return blocks, np.concatenate(parts)


def _with_distributed_crc(payload: int, padded: int, length: int, crc: Crc, constant: int) -> Made:
    bits = padded + crc.width
    chosen = _selection(bits, 0, length, 1, most_stages=9)
    positions = np.sort(chosen.usable[:bits])[np.argsort(layout.input_interleaver(bits))]
    block = Block(positions[:payload], positions[padded:], crc, chosen.known, constant, padded - payload)
    return [block], chosen.sources


def _downlink(payload: int, length: int, rnti: int) -> Made:
    crc, padded = parse_crc("crc24c"), max(payload, _LEAST_DOWNLINK_PAYLOAD)
    of_leading_ones = int(np.bitwise_xor.reduce(crc.contributions(crc.width + padded)[: crc.width]))
    return _with_distributed_crc(payload, padded, length, crc, of_leading_ones ^ rnti)


def _broadcast(payload: int, length: int) -> Made:
    if length != BROADCAST_LENGTH:
        raise InputError(
            f"code.link=broadcast always sends {BROADCAST_LENGTH} bits, not code.length={length}."
        )
    return _with_distributed_crc(payload, payload, length, parse_crc("crc24c"), 0)


class NRCode(PolarFamily):
    """A polar code of 5G NR, from the payload to the rate-matched bits, before scrambling.

    Args:
        link: "uplink", "downlink" or "broadcast".
        info_bits: the payload, A. For broadcast, the 32 bits that enter the CRC.
        length: the bits sent, of both segments together where there are two.
        rnti: masks the last 16 CRC bits of the downlink.
    """

    takes_interleaver = False

    def __init__(self, link: str, info_bits: int, length: int, rnti: int = 0) -> None:
        self.link = checks.one_of("code.link", link, PAYLOADS)
        self.rnti = checks.whole_number("code.rnti", rnti, 0, 0xFFFF)
        payload = checks.whole_number(f"with code.link={link}, code.info_bits", info_bits, *PAYLOADS[link])
        sent = checks.whole_number("code.length", length, 1)
        if link == "downlink":
            super().__init__(*_downlink(payload, sent, self.rnti))
        elif self.rnti:
            raise InputError(f"code.rnti masks the CRC of code.link=downlink only, and the link is {link}.")
        else:
            super().__init__(*(_uplink if link == "uplink" else _broadcast)(payload, sent))

    def __repr__(self) -> str:
        masked = f", rnti={self.rnti:#06x}" if self.rnti else ""
        return f"NRCode({self.link!r}, info_bits={self.info_bits}, length={self.length}{masked})"

    @property
    def described(self) -> dict[str, object]:
        own = {
            "code": "nr",
            "constructor": "nr",
            "link": self.link,
            **({"rnti": self.rnti} if self.rnti else {}),
        }
        return {**own, "length": self.length, "info_bits": self.info_bits, "crc": self.crc.name}

    @functools.cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()
