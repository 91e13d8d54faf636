"""The packed 16-bit operations against NumPy, on every lane layer."""

from pathlib import Path

import numpy as np
import pytest

from gpusim.backends.cuda import CupyBackend
from gpusim.backends.device import Grid
from gpusim.backends.native import Cpu
from gpusim.decoders.fixed_point import FixedPoint, kernel_parameters
from gpusim.decoders.nodes import min_sum
from gpusim.kernels.compiler import FLAGS, Compiler, system_compiler
from gpusim.kernels.source import program
from tests import real_cupy
from tests.kernels.test_targets import PORTABLE, EmulatedArm, needs_emulated_arm

FORMATS = [FixedPoint(8, 3, 16), FixedPoint(15, 0, 15), FixedPoint(4, 1, 5)]
PAIRS = 512


def aligned(device, array):
    buffer = device.empty(array.size, array.dtype)
    buffer[:] = device.upload(array)
    return buffer


def check(device, fixed):
    random, limit = np.random.default_rng(0), fixed.internal_limit
    edges = random.choice([-limit, 1 - limit, -1, 0, 1, limit - 1, limit], (2, PAIRS, 2))
    a, b = np.where(random.random(edges.shape) < 0.5, edges, random.integers(-limit, limit + 1, edges.shape))
    llr = random.integers(-4 * fixed.channel_limit, 4 * fixed.channel_limit, (PAIRS, 2)) / 4
    llr = (llr * 2.0 ** (1 - fixed.fraction_bits)).astype(np.float32)
    llr[0] = 2.0**80, -(2.0**80)
    words = [each.astype(np.int16).view(np.uint32).ravel() for each in (a, b)]
    kernel = program(str(Path(__file__).with_name("shorts.cpp")), EXACT=0, **kernel_parameters(fixed))
    with device.current():
        device.load([kernel])
        arrays = [aligned(device, each) for each in (*words, *llr.T.copy(), np.zeros(10 * PAIRS, np.uint32))]
        device.launch(kernel, "operate", Grid(1, 1), np.int32(PAIRS // device.lanes), *arrays)
        found = device.download(arrays[-1]).view(np.int16).reshape(10, PAIRS, 2)
    bits = np.unpackbits(words[0].view(np.uint8), bitorder="little").reshape(PAIRS, 2, 16)
    woven = np.packbits(bits.transpose(0, 2, 1), bitorder="little").view(np.int16).reshape(PAIRS, 2)
    expected = [
        *(np.minimum(a, b), np.maximum(a, b), np.abs(a), min_sum(a, b), fixed.variable_node(a, b, b & 1)),
        *((a == b) * -(2**15), a[:, ::-1], a[:, ::-1] >> 4, fixed.quantise(llr), woven),
    ]
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("fixed", FORMATS)
def test_this_cpu(fixed):
    check(Cpu(system_compiler()), fixed)


def check_gpu():
    for fixed in FORMATS:
        check(CupyBackend(trusted=True).shares(1)[0][0], fixed)


@pytest.mark.slow
@pytest.mark.skipif(bool(real_cupy.missing()), reason=str(real_cupy.missing()))
def test_interpreted_ptx():
    real_cupy.run(check_gpu)


@pytest.mark.slow
@pytest.mark.parametrize("fixed", FORMATS)
def test_portable_lanes(fixed):
    own = system_compiler()
    check(Cpu(Compiler((*own.command[: own.command.index(FLAGS[0])], *FLAGS, PORTABLE), own.target)), fixed)


@pytest.mark.slow
@needs_emulated_arm
def test_neon_lanes(tmp_path):
    check(EmulatedArm(tmp_path), FORMATS[0])
