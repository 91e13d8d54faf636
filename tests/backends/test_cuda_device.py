"""Runs only where there is a real GPU."""

import numpy as np
import pytest

import gpusim
from gpusim.backends.cuda import CupyBackend
from gpusim.backends.protocol import UnavailableError
from gpusim.simulation.trials import all_trials
from tests.helpers import noisy_frames


@pytest.fixture
def backend():
    try:
        return CupyBackend(trusted=True)
    except UnavailableError as error:
        pytest.skip(f"no GPU: {error}")


def test_the_chain_equals_the_oracle(backend):
    assert [case.name for case in all_trials() if not case.check(backend, case.frames).passed] == []


def test_cupy_arrays_decode(backend):
    import cupy

    code = gpusim.construct(1024, 512, 2)
    llr = noisy_frames(code, 2, 100)[1]
    decoded = gpusim.decode(code, cupy.asarray(llr), backend="cupy")
    assert np.array_equal(decoded.payload.get(), gpusim.decode(code, llr, backend="numpy").payload)
