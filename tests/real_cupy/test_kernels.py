"""Every case of the self-test, made small, on real CuPy and NVRTC's PTX."""

import pytest

from gpusim.backends import cuda
from gpusim.backends.protocol import NumpyBackend
from gpusim.simulation.trials import all_trials
from tests import real_cupy

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("needs_real_cupy")]

LONGEST = 32  # the interpreter runs some 10^4 of a warp's instructions a second


def verdict_on(case, frames):
    cuda.STREAMS = 1
    return case.check(cuda.CupyBackend(trusted=True), frames)


@pytest.mark.parametrize("case", list(all_trials(LONGEST)), ids=lambda case: case.name)
def test_frames_equal_the_oracles(case):
    """On the fewest frames among which some fail and some do not."""
    frames = next(count for count in range(2, 200) if 0 < case.check(NumpyBackend(), count).wrong < count)
    verdict = real_cupy.run(verdict_on, case, frames)
    assert verdict.differing == 0 < verdict.wrong
