"""code=turbo."""

from gpusim.codes.turbo.code import TurboCode, block_size_within
from gpusim.support.checks import InputError


def code_from(length: int, info_bits: int | None, iterations: int, rate: object, crc: object) -> TurboCode:
    if crc not in ("auto", "none", None) or rate != "1/3":
        raise InputError("code=turbo has rate 1/3 and no CRC; leave out code.rate and code.crc.")
    return TurboCode(block_size_within(length) if info_bits is None else info_bits, iterations)
