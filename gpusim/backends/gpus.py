"""Finds the GPUs, and makes one current without touching any other."""

import contextlib
import importlib
from collections.abc import Iterator, Sequence
from typing import Any

from gpusim.backends.protocol import UnavailableError
from gpusim.support.checks import InputError

OLDEST_ARCHITECTURE = 60
_OLDEST_FOR_NVRTC_13 = 75
_CAPABILITY_ATTRIBUTES = 75, 76  # cudaDevAttrComputeCapabilityMajor and Minor


def import_cupy() -> Any:
    try:
        return importlib.import_module("cupy")
    except ImportError as error:
        if error.name == "cupy":
            raise UnavailableError("CuPy is not installed: install gpusim's extra cuda12 or cuda13") from None
        raise UnavailableError(f"CuPy does not load: {' '.join(str(error).split())[:300]}") from None


def visible_gpus(listed: Sequence[int] | None) -> list[int]:
    cupy = import_cupy()
    try:
        count = cupy.cuda.runtime.getDeviceCount()
    except RuntimeError as error:
        raise UnavailableError(f"CUDA finds no device ({error})") from None
    if not count:
        raise UnavailableError("CUDA finds no device")
    for index in listed or ():
        if index >= count:
            raise InputError(f"gpus names GPU {index}, and those visible are 0 to {count - 1}.")
    return list(listed or range(count))


def check_architecture(index: int) -> None:
    cuda = import_cupy().cuda
    # Not Device.compute_capability, which makes a context on the current GPU too.
    major, minor = (cuda.runtime.deviceGetAttribute(each, index) for each in _CAPABILITY_ATTRIBUTES)
    architecture = 10 * major + minor
    has = f"it has compute capability {architecture / 10}"
    if architecture < OLDEST_ARCHITECTURE:
        raise UnavailableError(f"{has}, and the kernels need {OLDEST_ARCHITECTURE / 10} or later")
    if architecture < _OLDEST_FOR_NVRTC_13 and cuda.nvrtc.getVersion()[0] >= 13:
        raise UnavailableError(
            f"{has}, which CUDA 13 has dropped: install gpusim's extra cuda12, in an environment without "
            "cupy-cuda13x and nvidia-cuda-nvrtc"
        )


@contextlib.contextmanager
def using_gpu(index: int) -> Iterator[None]:
    """In place of `with cupy.cuda.Device(index)`, which selects GPU 0 on its way out.

    Selecting a GPU makes a context on it, which takes its memory, and fails if it is another job's alone. So a
    thread goes back only to a GPU that it was really using, and otherwise stays on this one.
    """
    cuda = import_cupy().cuda
    before = cuda.runtime.getDevice()
    goes_back = before != index and cuda.driver.ctxGetCurrent()
    cuda.runtime.setDevice(index)
    try:
        yield
    finally:
        if goes_back:
            cuda.runtime.setDevice(before)
