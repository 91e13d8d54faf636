"""What gpusim asks of CuPy, and what the fixture counts."""

import re
from pathlib import Path

import numpy as np
import pytest

import gpusim
from gpusim.backends.cuda import CupyBackend
from gpusim.backends.gpu_claims import own_gpu
from gpusim.backends.gpus import using_gpu
from gpusim.decoders.sc.part import Sc
from gpusim.simulation.verification import trial_link
from tests import real_cupy
from tests.real_cupy import driver

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("needs_real_cupy")]


def contexts_after_a_with_block():
    import cupy

    with cupy.cuda.Device(1):
        inside = set(driver.installed.contexts)
    return inside, driver.installed.contexts


def test_cupy_selects_gpu_0_on_leaving_a_device():
    """The behaviour that using_gpu avoids, and that the emulator's stand-in copies."""
    assert real_cupy.run(contexts_after_a_with_block, gpus=2) == ({1}, {0, 1})


def use_gpu_2():
    import cupy

    CupyBackend.unproven = lambda self: []  # the start-up check would take the interpreter many minutes
    code, stop = gpusim.construct(16, 8, 1), gpusim.Stop(None, 40)
    with own_gpu([2]) as gpus:
        counts = gpusim.simulate(code, 1, stop=stop, backend="cupy", gpus=gpus)
    assert counts.bit_errors == gpusim.simulate(code, 1, stop=stop, backend="numpy").bit_errors > 0

    rng = np.random.default_rng(1)
    payload, llr = rng.integers(0, 2, (5, 8)), rng.normal(size=(5, 16))
    with using_gpu(2):
        bits, given = cupy.asarray(payload), cupy.asarray(llr)
    assert np.array_equal(gpusim.encode(code, bits).get(), gpusim.encode(code, payload))
    decoded = gpusim.decode(code, given, backend="cupy").payload
    assert np.array_equal(decoded.get(), gpusim.decode(code, llr, backend="numpy").payload)
    loaded = set(re.findall(r"/nvidia/\S*/lib([a-zA-Z]+)", Path("/proc/self/maps").read_text()))
    return driver.installed.contexts, loaded


def test_only_the_gpu_asked_for_is_touched_and_nvrtc_is_all_that_is_loaded():
    contexts, loaded = real_cupy.run(use_gpu_2, gpus=3)
    assert contexts == {2} and loaded - {"cudart"} == {"nvrtc"}


def usable_gpus():
    return CupyBackend().gpus


def test_a_busy_gpu_0_leaves_the_others_and_pascal_is_admitted():
    assert real_cupy.run(usable_gpus, gpus=2, busy=(0,), architecture=60) == [1]


def copy_counted():
    import cupy

    source = """extern "C" __global__ void copy(const float2* from, float2* to, int rounds) {
        for (int i = threadIdx.x; i < 32 * rounds; i += 32) {
            const float2 pair = from[i];
            if (pair.x > 0) to[i] = pair;
        }
    }"""
    given = cupy.asarray(np.repeat(np.arange(160) % 5 < 2, 2).astype(np.float32))
    cupy.RawKernel(source, "copy")((1,), (32,), (given, cupy.empty_like(given), np.int32(5)))
    return real_cupy.Work(*driver.installed.totals.tolist())


def test_bytes_are_counted_through_loops_and_branches():
    work = real_cupy.run(copy_counted, counting=True)
    assert work.bytes_stored == 64 * 8 and work.instructions > 3 * 160
    assert work.bytes_loaded in (160 * 8, 160 * 4 + 64 * 4)  # the compiler may put off reading y


def test_a_chains_work_is_given_for_one_frame():
    link = trial_link(32, Sc())
    few, many = (real_cupy.executed_work(link, Sc(), frames) for frames in (64, 128))
    assert few.bytes_stored == pytest.approx(many.bytes_stored, rel=0.1) and few.instructions > 32 * 5
