import pytest

from gpusim import PolarCode
from gpusim.backends.gpus import OLDEST_ARCHITECTURE
from gpusim.decoders.fixed_point import FixedPoint
from gpusim.decoders.scl.compiled import ListPass
from gpusim.kernels.source import program
from scripts.offline_cuda import find_nvrtc
from tests.emulator.build import kernel_names
from tests.helpers import THOROUGH

PLAIN = {"MAPPED": 0, "SYSTEMATIC": 0, "PRE_TRANSFORMED": 0}
AWGN = {"CHANNEL": "channels/bpsk.hpp", "FADES": 0}
QAM = {"CHANNEL": "channels/qam.hpp", "FADES": 1, "LEVEL_BITS": 4, "MAX_LOG": 0}
LISTS = [(2, 0), (32, 1), (128, 0), (1024, 0), (8, 1), (64, 1), (16, 0), (256, 1), (32, 0), (4, 0), (512, 0)]


def list_of(size, exact, pre_transformed, fixed):
    shape = PolarCode([0, 1]).shape._replace(pre_transformed=bool(pre_transformed))
    return ListPass(shape, bool(exact), size, fixed=FixedPoint(8, 3, 16) if fixed else None)


def planned_shared_bytes(kernels):
    own = dict(kernels.parameters)
    if "LIST_SIZE" not in own:
        return 4096 * kernels.file.startswith("decoders/sc/")
    settings = (own.get(name) for name in ("LIST_SIZE", "EXACT", "PRE_TRANSFORMED", "INTERNAL_BITS"))
    return list_of(*settings).footprint(32).shared_bytes


def cases():
    """All kernels on a P100's, V100's, T4's, A100's and the newest architecture; one on each of the others."""
    for major in (12, 13):
        nvrtc = find_nvrtc(major)
        if nvrtc is None:
            yield pytest.param(major, 0, [], marks=pytest.mark.skip(f"NVRTC {major} is not installed"))
            continue
        architectures = [each for each in nvrtc.architectures if each >= OLDEST_ARCHITECTURE]
        whole = (75, 80, architectures[-1]) if major == 13 else (75, 60, 70)
        for turn, architecture in enumerate(architectures if major == 13 or THOROUGH else whole):
            size, exact = LISTS[turn % len(LISTS)]
            programs = [
                program("decoders/sc/fused.cpp", EXACT=turn == 1, **PLAIN, **AWGN),
                list_of(size, exact, turn % 2, not exact and turn % 3 == 2).program,
                program("codes/polar/send.cpp", **PLAIN | {"MAPPED": 1, "SYSTEMATIC": 1}, **QAM),
                program("decoders/turbo/kernel.cpp", MAPPED=0, **AWGN),
                program("codes/polar/ends.cpp", **PLAIN),
            ]
            chosen = (
                programs if THOROUGH or architecture in whole else [programs[1 if turn < 4 else turn % 4]]
            )
            tier = () if (major, architecture) == (12, 75) else pytest.mark.slow
            yield pytest.param(major, architecture, chosen, id=f"cuda{major}-sm_{architecture}", marks=tier)


@pytest.mark.parametrize(("major", "architecture", "programs"), list(cases()))
def test_kernels_compile_within_their_limits(major, architecture, programs):
    for each in programs:
        kernels = find_nvrtc(major).compile(each, architecture)
        assert sorted(kernels) == sorted(kernel_names(each.text))
        roomy = each.file.startswith(("decoders/sc/", "decoders/scl/"))
        for resources in kernels.values():
            assert resources.shared == planned_shared_bytes(each)
            assert 0 < resources.registers <= (168 if roomy else 128) and resources.shared <= 48 * 1024
            exact_on_pascal = architecture < 70 and dict(each.parameters).get("EXACT")
            assert resources.spills <= (128 if architecture >= 100 else 16 if exact_on_pascal else 0)
