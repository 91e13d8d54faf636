"""The emulator and the stand-in refuse what CUDA and CuPy refuse or silently get wrong."""

import importlib
import inspect
import re

import numpy as np
import pytest

from tests.emulator import arrays, devices, kernels, stand_in
from tests.emulator.kernels import LaunchError

CODE = """
extern "C" __global__ void scale(float* x, float factor, int count) {
    if (int(threadIdx.x) < count) x[threadIdx.x] *= factor;
}
extern "C" __global__ void collectives(unsigned* out) {
    __shared__ unsigned firsts[2];
    if (threadIdx.x % 32 == 0) firsts[threadIdx.x / 32] = threadIdx.x;
    __syncthreads();
    const unsigned next = __shfl_sync(~0u, threadIdx.x, threadIdx.x + 1);
    out[1 + threadIdx.x] = next + firsts[1 - threadIdx.x / 32] + __popc(__ballot_sync(~0u, threadIdx.x < 40));
    atomicAdd(out, 1);
}
extern "C" __global__ void half_shuffle(unsigned* out) { if (threadIdx.x < 16) *out = __shfl_sync(~0u, 1u, 0); }
extern "C" __global__ void outside_mask(unsigned* out) { if (threadIdx.x < 16) *out = __shfl_sync(0xffffu, 1u, 20); }
extern "C" __global__ void half_barrier(unsigned*) { if (threadIdx.x < 32) __syncthreads(); }
"""


@pytest.fixture
def kernel(emulate):
    emulate(gpus=2)
    return kernels.RawModule(code=CODE).get_function


def test_shuffles_ballots_barriers_shared_memory_and_atomics(kernel):
    out, thread = arrays.asarray(np.zeros(65, np.uint32)), np.arange(64)
    kernel("collectives")((3,), (64,), (out,))
    assert list(out.get()) == [192, *(thread // 32 * 32 + (thread + 1) % 32 + np.where(thread < 32, 64, 8))]


def test_fresh_memory_is_poisoned_work_waits_on_its_stream_and_subnormals_vanish(kernel):
    assert np.isnan(arrays.empty(3, np.float32).get()).all()
    x = arrays.asarray(np.array([1e-30, 1], np.float32))
    x.get()
    with devices.Stream() as stream:
        kernel("scale")((1,), (32,), (x, np.float32(1e-10), np.int32(2)))
    assert x.get()[1] == 1
    stream.synchronize()
    assert list(x.get()) == [0, np.float32(1e-10)]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("half_shuffle", "not reached by all lanes"),
        ("outside_mask", "outside its mask"),
        ("half_barrier", "barrier"),
    ],
)
def test_divergent_collectives(kernel, name, message):
    out = arrays.empty(1, np.uint32)
    kernel(name)((1,), (64,), (out,))
    with pytest.raises(LaunchError, match=message):
        out.get()


def test_bad_launches(kernel):
    x, factor, count = arrays.empty(8, np.float32), np.float32(2), np.int32(4)
    with devices.Device(1):
        elsewhere = arrays.empty(8, np.float32)
    for grid, block, arguments, message in [
        (1, 32, (x, 2.0, count), "f8 where the kernel takes f4"),
        (1, 32, (x, factor, 4), "i8 where the kernel takes i4"),
        (1, 32, (x, factor), "2 arguments"),
        (1, 32, (x[::2], factor, count), "strides"),
        (1, 32, (arrays.empty(8), factor, count), r"\*f8"),
        (1, 32, (np.zeros(8, np.float32), factor, count), "of the host"),
        (1, 32, (elsewhere, factor, count), "another device"),
        (0, 32, (x, factor, count), "invalid configuration"),
        (2**31, 32, (x, factor, count), "invalid configuration"),
        (1, 2048, (x, factor, count), "invalid configuration"),
        (1, 512, (x, factor, count), "registers"),
    ]:
        with pytest.raises(LaunchError, match=message):
            kernel("scale")((grid,), (block,), arguments)


def test_large_shared_memory_needs_an_opt_in_on_each_device(kernel):
    scale = kernel("scale")

    def launch():
        scale((1,), (32,), (arrays.empty(1, np.float32), np.float32(1), np.int32(1)), shared_mem=50_000)

    with pytest.raises(LaunchError, match="opted in"):
        launch()
    scale.max_dynamic_shared_size_bytes = 50_000
    launch()
    with devices.Device(1), pytest.raises(LaunchError, match="opted in"):
        launch()
    greedy = 'extern "C" __global__ void k(char* x) { __shared__ volatile char big[50000]; *x = big[*x]; }'
    with pytest.raises(LaunchError, match="48 KiB"):
        kernels.RawModule(code=greedy).compile()


def parameter_names(real):
    """Compiled CuPy objects give their signatures in the first line of their docstrings."""
    try:
        return list(inspect.signature(real).parameters)
    except ValueError:
        return re.findall(r"(\w+)(?:=[^,]*)?(?:,|$)", re.match(r"[\w.]+\((.*)\)", real.__doc__)[1])


def compare(ours, real, where):
    for name, member in vars(ours).items():
        if name.startswith("_") or name == "__module__":
            continue
        assert hasattr(real, name), f"{where}.{name}"
        theirs = getattr(real, name)
        if (inspect.isfunction(member) and member.__name__ == name) or (
            inspect.isclass(member) and name != "ndarray" and name != "RawKernel"
        ):
            assert set(inspect.signature(member).parameters) - {"self"} <= set(parameter_names(theirs)), (
                f"{where}.{name}"
            )
        if inspect.ismodule(member) or inspect.isclass(member):
            compare(member, theirs, f"{where}.{name}")


def test_the_stand_in_has_only_what_the_real_cupy_has():
    real = pytest.importorskip("cupy")
    compare(stand_in.make_cupy(), real, "cupy")
    assert issubclass(importlib.import_module("cupy.cuda.memory").OutOfMemoryError, MemoryError)
    assert issubclass(real.cuda.runtime.CUDARuntimeError, RuntimeError)
    assert real.ndarray.__module__ == arrays.ndarray.__module__
