import functools

import numpy as np
import pytest
from hypothesis import given

import gpusim
from tests.helpers import any_codes


@given(any_codes(crc="crc8", least=9))
def test_encoding_is_the_kronecker_power_with_the_crc_last(code):
    generator = functools.reduce(np.kron, [np.array([[1, 0], [1, 1]])] * (code.length.bit_length() - 1))
    payload = np.random.default_rng(0).integers(0, 2, (5, code.info_bits), np.uint8)
    message = np.hstack([payload, code.crc.of(payload)])
    assert np.array_equal(gpusim.encode(code, payload), message @ generator[code.unfrozen] % 2)


@pytest.mark.parametrize("mask", [[1, 0, 1], [0, 0], [0, 2], [[0, 1]]])
def test_bad_masks(mask):
    with pytest.raises(gpusim.InputError):
        gpusim.PolarCode(mask)
