import os

import pytest

from gpusim.backends.planning import shared_bytes
from gpusim.kernels.source import program
from scripts.offline_cuda import find_nvrtc
from tests.emulator.build import kernel_names

THOROUGH = "GPUSIM_TEST_THOROUGH" in os.environ
LISTS = [(2, 0), (32, 1), (128, 0), (1024, 0), (8, 1), (64, 1), (16, 0), (256, 1), (32, 0), (4, 0), (512, 0)]


def cases():
    """All kernels on a T4's, an A100's and the newest architecture, and one on each of the others."""
    for major in (12, 13):
        nvrtc = find_nvrtc(major)
        if nvrtc is None:
            yield pytest.param(major, 0, [], marks=pytest.mark.skip(f"NVRTC {major} is not installed"))
            continue
        architectures = [each for each in nvrtc.architectures if each >= 75]
        whole = (75, 80, architectures[-1]) if major == 13 else (75,)
        for turn, architecture in enumerate(architectures if major == 13 or THOROUGH else whole):
            size, exact = LISTS[turn % len(LISTS)]
            programs = [program("sc.cpp", EXACT=turn == 1), program("list.cpp", EXACT=exact, LIST_SIZE=size)]
            programs += map(program, ("link.cpp", "turbo.cpp", "probe.cpp"))
            chosen = (
                programs if THOROUGH or architecture in whole else [programs[1 if turn < 4 else turn % 4]]
            )
            yield pytest.param(major, architecture, chosen, id=f"cuda{major}-sm_{architecture}")


@pytest.mark.parametrize(("major", "architecture", "programs"), list(cases()))
def test_kernels_compile_within_their_limits(major, architecture, programs):
    for each in programs:
        kernels = find_nvrtc(major).compile(each, architecture)
        assert sorted(kernels) == sorted(kernel_names(each.text))
        for resources in kernels.values():
            assert resources.shared == shared_bytes(dict(each.parameters).get("LIST_SIZE", 1))
            assert 0 < resources.registers <= 128 and resources.shared <= 48 * 1024
            assert resources.spills <= (0 if architecture < 100 else 128)
