import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpusim.support.logarithms import log_q, log_sum


@given(st.floats(0, 60) | st.floats(29.99, 30.01) | st.floats(0, 1e8), st.sampled_from([1, 2**14 + 1]))
def test_the_gaussian_tail_has_every_digit_at_any_size(x, size):
    with mpmath.workdps(40):
        exact = float(mpmath.log(mpmath.erfc(x / mpmath.sqrt(2)) / 2))
    assert log_q(np.full(size, x))[-1] == pytest.approx(exact, rel=2e-15)


def test_the_gaussian_tail_ends_at_minus_infinity():
    assert list(log_q(np.array([1e200, np.inf]))) == [-np.inf] * 2


@pytest.mark.parametrize(
    ("terms", "total"),
    [([], -np.inf), ([-np.inf], -np.inf), ([-np.inf, 0, 0], math.log(2)), ([-5e3] * 3, math.log(3) - 5e3)],
)
def test_sums_of_logarithms(terms, total):
    assert log_sum(np.array(terms, float)) == pytest.approx(total, rel=1e-15)
