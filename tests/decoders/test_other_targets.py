"""SC-flip, SCAN and BP on the targets that this machine would not choose by itself."""

import platform
import shutil

import pytest

from gpusim import Decoder
from gpusim.backends.native import NativeBackend
from gpusim.codes.code import Shape
from gpusim.codes.crc import parse_crc
from gpusim.decoders.settings import method_of
from gpusim.kernels.compiler import FLAGS, Compiler, system_compiler
from gpusim.kernels.source import program
from scripts.offline_cuda import find_nvrtc
from tests.helpers import assert_trial_passes


def last_program(decoder, **features):
    return method_of(decoder).passes(Shape("polar", 64, 64, parse_crc("crc8"), **features))[-1].program


PROGRAMS = {
    "sc_flip": last_program(Decoder("sc_flip")),
    "sc_flip-exact-pac": last_program(Decoder("sc_flip", check_node="exact"), pre_transformed=True),
    "sc_flip-fixed": last_program(Decoder("sc_flip", channel_bits=6)),
    "scan-systematic": last_program(Decoder("scan"), systematic=True),
    "bp-exact": last_program(Decoder("bp", check_node="exact")),
    "soft": program("decoders/iterative/soft.cpp", MAPPED=1),
}


@pytest.mark.slow
@pytest.mark.parametrize(("major", "architecture"), [(12, 75), (13, 90)])
@pytest.mark.parametrize("name", PROGRAMS)
def test_kernels_compile_with_no_spills(name, major, architecture):
    if not (nvrtc := find_nvrtc(major)):
        pytest.skip(f"NVRTC {major} is not installed")
    (resources,) = nvrtc.compile(PROGRAMS[name], architecture).values()
    assert 0 < resources.registers <= 128 and resources.spills == resources.shared == 0


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("clang++"), reason="needs clang++")
def test_four_portable_lanes_under_clang():
    flag = "-march=x86-64" if platform.machine() == "x86_64" else "-march=armv8-a"
    backend = NativeBackend(1, Compiler(("clang++", *FLAGS, flag), target=system_compiler().target))
    for decoder in Decoder("sc_flip", attempts=4, order=2), Decoder("scan", check_node="exact"):
        assert_trial_passes(backend, 256, decoder, "rayleigh", 50)
