"""CRCs as LTE defines them: zero initial state, first bit first, no reflection, no final inversion."""

import numbers
import re
from dataclasses import dataclass, field

import numpy as np

from gpusim.support.arrays import BitArray, IntArray
from gpusim.support.checks import InputError

MAX_WIDTH = 32

# The first three are from 3GPP TS 36.212, section 5.1.1; crc32 is the polynomial of IEEE 802.3.
NAMED = {"none": 0x1, "crc8": 0x19B, "crc16": 0x11021, "crc24a": 0x1864CFB, "crc32": 0x104C11DB7}
# From 3GPP TS 38.212, section 5.1. Given as a number, each keeps the number for its name, as stored results do.
NAMED_IN_5G = {"crc6": 0x61, "crc11": 0xE21, "crc24b": 0x1800063, "crc24c": 0x1B2B117}
_NAMES = ", ".join([*NAMED, *NAMED_IN_5G])


@dataclass(frozen=True)
class Crc:
    polynomial: int
    """Bit i is the coefficient of x^i, the leading term included. 1 is no CRC."""
    label: str = field(default="", compare=False, repr=False)

    @property
    def width(self) -> int:
        return self.polynomial.bit_length() - 1

    @property
    def name(self) -> str:
        known = (name for name, p in NAMED.items() if p == self.polynomial)
        return self.label or next(known, hex(self.polynomial))

    @property
    def terms(self) -> str:
        powers = (power for power in range(self.width, 0, -1) if self.polynomial >> power & 1)
        return "".join(f"x^{power}+" for power in powers) + "1"

    def contributions(self, payload_bits: int) -> IntArray:
        """The remainder of each payload bit alone; a payload's is the XOR of those of its ones."""
        top = 1 << self.width
        remainder = self.polynomial ^ top
        remainders = []
        for _ in range(payload_bits):
            remainders.append(remainder)
            remainder <<= 1
            if remainder & top:
                remainder ^= self.polynomial
        return np.array(remainders[::-1], dtype=np.uint32)

    def of(self, payload: BitArray) -> BitArray:
        """The check bits (..., width) of payloads (..., K), highest power first."""
        if not self.width:
            return payload[..., :0]
        remainder = np.bitwise_xor.reduce(payload * self.contributions(payload.shape[-1]), axis=-1)
        return (remainder[..., None] >> np.arange(self.width)[::-1] & 1).astype(np.uint8)


def parse_crc(value: object) -> Crc:
    """A CRC from its name, from a number such as 0x11021, or from text such as 'x^16+x^12+x^5+1'."""
    if isinstance(value, Crc):
        return value
    text = "none" if value is None else str(value).strip().lower().replace(" ", "")
    if text in NAMED:
        return Crc(NAMED[text])
    if text in NAMED_IN_5G:
        return Crc(NAMED_IN_5G[text], text)
    if re.fullmatch(r"([xd](\^\d{1,3})?\+)+1", text):
        powers = [0 if term == "1" else int(term[2:] or 1) for term in text.split("+")]
        if len(set(powers)) < len(powers):
            raise InputError(f"code.crc={value} repeats a term.")
        polynomial = sum(1 << power for power in powers)
    elif re.fullmatch(r"0x[0-9a-f]+|0b[01]+", text) or (
        isinstance(value, numbers.Integral) and not isinstance(value, bool)
    ):
        polynomial = int(text, 0)
        if text.startswith("0x0"):
            raise InputError(
                f"code.crc={value} lacks its leading term; write 0x1{text[2:]} if that is meant."
            )
        _refuse_missing_leading_term(polynomial)
        if text.isdecimal() and (polynomial <= MAX_WIDTH or set(text) <= {"0", "1"}):
            raise InputError(
                f"code.crc={value} could be a width or a row of bits; give a name ({_NAMES}), "
                "or the polynomial as text with 0x or 0b before it."
            )
    else:
        raise InputError(
            f"code.crc={value} is unknown; choose from {_NAMES}, "
            "or give a polynomial with its leading term, such as 0x11021."
        )
    if not 2 < polynomial < 2 << MAX_WIDTH or polynomial % 2 == 0:
        raise InputError(
            f"code.crc={value} is no CRC polynomial: it needs a degree from 1 to {MAX_WIDTH} and a constant "
            "term. Write every term, as in 0x11021 for x^16+x^12+x^5+1."
        )
    return Crc(polynomial)


def _refuse_missing_leading_term(polynomial: int) -> None:
    """Catalogues drop the leading term, so their 0x1021 would silently become a 12-bit CRC."""
    for name, full in NAMED.items():
        if full > 1 and polynomial == full ^ (1 << Crc(full).width):
            raise InputError(
                f"code.crc={polynomial:#x} is {name} without its leading term; write {name} or {full:#x}. "
                f"For the polynomial of degree {Crc(polynomial).width}, spell it out: '{Crc(polynomial).terms}'."
            )
