"""Decoder settings."""

from dataclasses import dataclass

from gpusim.codes.crc import Crc
from gpusim.support import checks
from gpusim.support.checks import InputError

CHECK_NODES = ("min_sum", "exact")
MAX_LIST_SIZE = 1024
MAX_LENGTH = {"sc": 2**20, "scl": 2**18, "adaptive_scl": 2**18, "log_map": 0}

LLR_LIMIT = 2.0**64
"""Decoders read a larger LLR, an infinite one too, as this: sums of 2^20 of them stay finite in float32."""


@dataclass(frozen=True)
class Decoder:
    """How to decode.

    Args:
        name: "sc"; "scl", a list that the CRC picks from if there is one; or "adaptive_scl", which tries SC
            and then doubles the list until a path passes the CRC. The turbo code has its own, "log_map".
        list_size: a power of two up to 1024; for "adaptive_scl" the largest list. SC's is always 1.
        check_node: "min_sum" or "exact". Lists use the path metric that matches.
    """

    name: str = "sc"
    list_size: int = 32
    check_node: str = "min_sum"

    def __post_init__(self) -> None:
        checks.one_of("decoder", self.name, MAX_LENGTH)
        checks.one_of("decoder.check_node", self.check_node, CHECK_NODES)
        size = checks.power_of_two("decoder.list_size", self.list_size, 1, MAX_LIST_SIZE)
        object.__setattr__(self, "list_size", size if self.name.endswith("scl") else 1)


LOG_MAP = Decoder("log_map", check_node="exact")


def list_sizes(decoder: Decoder) -> tuple[int, ...]:
    """The list sizes that a frame may meet, in order."""
    if decoder.name == "adaptive_scl":
        return tuple(1 << power for power in range(decoder.list_size.bit_length()))
    return (decoder.list_size,)


def check_decodable(decoder: Decoder, length: int, crc: Crc) -> None:
    if decoder.name == "log_map":
        raise InputError("decoder=log_map belongs to code=turbo; a polar code needs sc, scl or adaptive_scl.")
    if length > MAX_LENGTH[decoder.name]:
        raise InputError(
            f"code.length={length} is too long for decoder={decoder.name}; "
            f"the most is {MAX_LENGTH[decoder.name]}."
        )
    if decoder.name == "adaptive_scl" and not crc.width:
        raise InputError(
            "decoder=adaptive_scl needs a CRC to tell when to grow the list, and code.crc=none; "
            "set code.crc=crc16 or use decoder=scl."
        )
