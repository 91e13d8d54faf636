import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpusim import InputError
from gpusim.codes.crc import parse_crc

# The checks of "123456789" in Cook's catalogue: CRC-8/LTE, CRC-16/XMODEM, CRC-24/LTE-A, and CRC-32/CKSUM
# without its final inversion.
CHECKS = {"crc8": 0xEA, "crc16": 0x31C3, "crc24a": 0xCDE703, "crc32": 0x765E7680 ^ 0xFFFFFFFF}


def as_number(bits):
    return int("".join(map(str, bits)), 2)


@pytest.mark.parametrize("name", CHECKS)
def test_published_check_values(name):
    assert as_number(parse_crc(name).of(np.unpackbits(np.frombuffer(b"123456789", np.uint8)))) == CHECKS[name]


@given(st.integers(1, 2**32 - 1), st.lists(st.integers(0, 1), min_size=1, max_size=80))
def test_the_polynomial_divides_payload_and_check(upper_terms, payload):
    polynomial = 2 * upper_terms + 1
    rest = as_number(
        [
            *payload,
            *parse_crc("+".join(f"x^{p}" for p in range(32, 0, -1) if polynomial >> p & 1) + "+1").of(
                np.array(payload, np.uint8)
            ),
        ]
    )
    while rest.bit_length() >= polynomial.bit_length():
        rest ^= polynomial << (rest.bit_length() - polynomial.bit_length())
    assert rest == 0


@pytest.mark.parametrize("spelling", ["CRC16", 0x11021, "0x11021", "x^16 + x^12 + x^5 + 1"])
def test_spellings(spelling):
    assert parse_crc(spelling).name == "crc16"


@pytest.mark.parametrize(
    "wrong", ["crc17", 11, 1011, "0x07", "0x1021", 0x11020, 2**40 + 1, True, 1.5, "x^2+x^2+1"]
)
def test_refusals(wrong):
    with pytest.raises(InputError, match=r"code\.crc"):
        parse_crc(wrong)


def test_the_crcs_of_5g_by_name_and_as_numbers():
    assert as_number(parse_crc("crc24b").of(np.unpackbits(np.frombuffer(b"123456789", np.uint8)))) == 0x23EF52
    assert (parse_crc("crc6").terms, parse_crc("CRC11").terms) == ("x^6+x^5+1", "x^11+x^10+x^9+x^5+1")
    assert (
        parse_crc(0xE21) == parse_crc("crc11") and parse_crc(0xE21).name == "0xe21"
    )  # as stored results say
