"""Runs only where there is a real GPU."""

import numpy as np
import pytest

import gpusim
from gpusim.backends.cuda import CupyBackend
from gpusim.backends.protocol import UnavailableError
from gpusim.backends.verification import check_chain, trial_link
from gpusim.cli.tasks.selftest import TRIALS
from tests.helpers import noisy_frames


@pytest.fixture
def backend():
    try:
        return CupyBackend(trusted=True)
    except UnavailableError as error:
        pytest.skip(f"no GPU: {error}")


@pytest.mark.parametrize(("length", "decoder", "channel", "frames"), TRIALS)
def test_the_chain_equals_the_oracle(backend, length, decoder, channel, frames):
    assert check_chain(backend, trial_link(length, decoder, channel), frames).passed


def test_cupy_arrays_decode(backend):
    import cupy

    code = gpusim.construct(1024, 512, 2)
    llr = noisy_frames(code, 2, 100)[1]
    decoded = gpusim.decode(code, cupy.asarray(llr), backend="cupy")
    assert np.array_equal(decoded.payload.get(), gpusim.decode(code, llr, backend="numpy").payload)
