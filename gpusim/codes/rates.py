"""A code's rate as users write it."""

import re
from fractions import Fraction

from gpusim.support import checks
from gpusim.support.checks import InputError


def nominal_rate(length: int, info_bits: object, rate: object) -> Fraction:
    """Before the payload is rounded down. `info_bits`, if not None, wins over `rate`."""
    if info_bits is not None:
        return Fraction(checks.whole_number("code.info_bits", info_bits, 1), length)
    written = str(rate).replace(" ", "")
    if not re.fullmatch(r"\d+/0*[1-9]\d*|-?(\d+\.?\d*|\.\d+)(e-?\d{1,2})?", written):
        raise InputError(f"code.rate={rate} is neither a fraction such as 1/3 nor a decimal.")
    if not 1 <= Fraction(written) * length <= length:
        raise InputError(f"code.rate={rate} must lie from 1/{length} to 1 at code.length={length}.")
    return Fraction(written)
