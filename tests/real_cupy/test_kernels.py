"""Every case of the self-test, made small, on real CuPy and NVRTC's PTX."""

from unittest import mock

import pytest

from gpusim import TurboCode
from gpusim.backends import cuda
from gpusim.backends.protocol import NumpyBackend
from gpusim.decoders.turbo.part import LogMap
from gpusim.simulation.trials import all_trials
from tests import real_cupy

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("needs_real_cupy")]

LONGEST = 32  # the interpreter runs some 10^4 of a warp's instructions a second


def small_cases():
    """A list decoder alone is left out: it runs the kernel of its chain, between those that SC alone runs."""
    with mock.patch.object(LogMap, "trial_code", return_value=(TurboCode(40, iterations=2), -1.5)):
        cases = list(all_trials(LONGEST))
    return [case for case in cases if "list_size=1 " in case.name or not case.name.endswith(", decoder")]


def verdict_on(case, frames):
    cuda.STREAMS = 1
    return case.check(cuda.CupyBackend(trusted=True), frames)


@pytest.mark.parametrize("case", small_cases(), ids=lambda case: case.name)
def test_frames_equal_the_oracles(case):
    """On the fewest frames among which some fail and some do not."""
    frames = next(count for count in range(2, 200) if 0 < case.check(NumpyBackend(), count).wrong < count)
    verdict = real_cupy.run(verdict_on, case, frames)
    assert verdict.differing == 0 < verdict.wrong
