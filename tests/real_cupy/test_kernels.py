"""The cases of the self-test, made small, on real CuPy and NVRTC's PTX."""

from unittest import mock

import pytest

from gpusim import TurboCode
from gpusim.backends import cuda
from gpusim.backends.protocol import NumpyBackend
from gpusim.decoders.polar_method import PolarMethod
from gpusim.decoders.turbo.part import LogMap
from gpusim.simulation.trials import all_trials
from tests import real_cupy
from tests.helpers import THOROUGH

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("needs_real_cupy")]

LONGEST = 32  # the interpreter runs some 10^4 of a warp's instructions a second


def small_cases():
    """At an Eb/N0 where frames of this length soon fail."""
    with (
        mock.patch.object(LogMap, "trial_code", return_value=(TurboCode(40, iterations=2), -1.5)),
        mock.patch.object(PolarMethod, "trial_ebn0_db", -0.5),
    ):
        cases = {case.name: case for case in all_trials(LONGEST)}

    def repeats_a_family(name):
        """A decoder alone runs the kernel of its chain, and the check node is the same source in each decoder."""
        if name.endswith(", decoder") and name.replace(", decoder", ", chain") in cases:
            return not name.startswith("length=16 ")  # once, for the kernels that load and store
        return "check_node=exact" in name and not any(
            f"decoder={own} " in name for own in ("sc", "scl", "log_map")
        )

    return [case for name, case in cases.items() if THOROUGH or not repeats_a_family(name)]


def verdict_on(case, frames):
    cuda.STREAMS = 1
    return case.check(cuda.CupyBackend(trusted=True), frames)


@pytest.mark.parametrize("case", small_cases(), ids=lambda case: case.name)
def test_frames_equal_the_oracles(case):
    """On the fewest frames among which some fail and some do not."""
    frames = next(count for count in range(2, 200) if 0 < case.check(NumpyBackend(), count).wrong < count)
    verdict = real_cupy.run(verdict_on, case, frames)
    assert verdict.differing == 0 < verdict.wrong
